// The flood of a plot that the user made, in time that goes by its recurrences.
#pragma once

#include "given/given_plot.hpp"
#include "recflow/flood.hpp"
#include "recflow/matrix.hpp"

namespace recflow::detail {

/// Also writes the flooded cells of each diagonal to `lengths`, which holds zeros.
Flow flood_given(const GivenPlot& plot, const Options& options, std::int64_t* lengths, Job job);

/// As flow_matrix().
void mark_flood(const GivenPlot& plot, const Options& options, const Range& rows,
                const Range& columns, bool* out, Job job);

}  // namespace recflow::detail
