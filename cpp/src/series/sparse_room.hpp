// The limit on a sparse matrix.
#pragma once

#include "recflow/network.hpp"
#include "support/require.hpp"

namespace recflow::detail {

/// A column's number, and the value that SciPy keeps beside it.
constexpr double bytes_a_cell = 5;

inline void require_sparse_room(double cells) {
    require(cells * bytes_a_cell <= max_link_bytes, Problem::too_large,
            "the sparse matrix would pass the limit of 2 GiB, or 429 million cells; lower the rate "
            "or the threshold, or take a window");
}

}  // namespace recflow::detail
