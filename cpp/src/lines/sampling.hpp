// The lines of a plot from a sample of it.
#pragma once

#include <optional>

#include "lines/counting.hpp"

namespace recflow::detail {

struct SampledLines {
    Estimate lines;
    LineMeasures errors;
};

/// With as large a sample as brings every measure's relative standard error within `precision`.
/// Nothing if counting all of it would cost little more.
std::optional<SampledLines> sample_lines(const Plot& plot, double counted_cells, double precision,
                                         const LineOptions& options, Job& job);

}  // namespace recflow::detail
