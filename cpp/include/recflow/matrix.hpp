// Windows of the recurrence plot and of its flood, as dense matrices.
#pragma once

#include <cstddef>

#include "recflow/threshold.hpp"

namespace recflow {

/// The indices start, start + step, ..., `count` of them.
struct Range {
    std::size_t start = 0;
    std::size_t count = 0;
    std::size_t step = 1;
};

/// Writes to `out`, which holds rows.count * columns.count values in row-major order, whether
/// each cell recurs. The threshold, which is returned, is that of all the states.
/// Throws std::invalid_argument as threshold() does, and for a range that leaves the plot.
Threshold recurrence_matrix(const States& states, const Range& rows, const Range& columns,
                            bool* out, const Options& options = {},
                            const Execution& execution = {});

/// As recurrence_matrix(), but writes whether each cell is flooded.
Threshold flow_matrix(const States& states, const Range& rows, const Range& columns, bool* out,
                      const Options& options = {}, const Execution& execution = {});

}  // namespace recflow
