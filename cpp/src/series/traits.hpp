// What a first look at a series shows: signs that its plot may not mean what was intended.
#pragma once

#include <cstddef>
#include <optional>

#include "recflow/states.hpp"
#include "support/parallel.hpp"

namespace recflow::detail {

struct Traits {
    /// The widest range of a column.
    double spread = 0;
    /// It varies, but only in the last digits of its values.
    bool is_round_off = false;
    /// The first column that does so, if others truly vary.
    std::optional<std::size_t> round_off_column;
    /// The first column that only ever rises or falls, as a time axis does; and whether all do.
    std::optional<std::size_t> monotonic_column;
    bool all_monotonic = false;
    /// The widest column, if others count for nothing in a distance beside it.
    std::optional<std::size_t> dominant_column;
    /// The offsets between the columns add much to the deviation of all values together.
    bool has_offsets = false;
    /// It is square and symmetric, as a matrix of distances is.
    bool is_matrix = false;
};

/// Missing values are passed over. A series with an infinite value has no traits.
Traits traits_of(const Series& series, const Job& job);

}  // namespace recflow::detail
