// Windows of the recurrence plot and of its flood, and its distances, as matrices.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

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

/// The same for the cross plot of x's states, in the rows, against y's.
Threshold recurrence_matrix(const States& x, const States& y, const Range& rows,
                            const Range& columns, bool* out, const Options& options = {},
                            const Execution& execution = {});

/// Compressed rows: those of row i are `columns[starts[i]]` to before `columns[starts[i + 1]]`.
struct SparseMatrix {
    std::vector<std::int64_t> starts;
    std::vector<std::int32_t> columns;
    Threshold threshold;
};

/// The recurrent cells of x against y, or against itself if y is null; without those of the Theiler
/// window if `only_counted`. Throws std::invalid_argument as rqa() does, and past max_link_bytes.
SparseMatrix sparse_recurrence_matrix(const States& x, const States* y, bool only_counted,
                                      const Options& options = {}, const Execution& execution = {});

/// A window of that matrix, at the threshold of all the states. Only the window is held, and only
/// it must fit. The rate in the threshold may be NaN, if it would take counting the whole plot.
SparseMatrix sparse_recurrence_matrix(const States& x, const States* y, const Range& rows,
                                      const Range& columns, bool only_counted,
                                      const Options& options = {}, const Execution& execution = {});

/// Writes the distances from x's states to y's, or to its own if y is null, as `rows * columns`
/// values in row-major order. Each is the mean of a block of cells: block b of B along n states
/// starts at `b * n / B` and holds at least one. A block of only missing states gives NaN.
void distance_matrix(const States& x, const States* y, std::size_t rows, std::size_t columns,
                     double* out, const Options& options = {}, const Execution& execution = {});

/// As recurrence_matrix(), but writes whether each cell is flooded. With Entry::anywhere, that is
/// every non-recurrent cell above the Theiler window.
Threshold flow_matrix(const States& states, const Range& rows, const Range& columns, bool* out,
                      const Options& options = {}, const Execution& execution = {});

}  // namespace recflow
