#pragma once

#include <vector>

#include "lines/plot_states.hpp"
#include "recflow/rqa.hpp"

namespace recflow::detail {

/// Of any kind of plot. For a single one, `y` is `x`.
std::vector<RqaSummary> quantify_each(PlotKind kind, const std::vector<Series>& x,
                                      const std::vector<Series>& y, const Embedding& of_x,
                                      const Embedding& of_y, const Options& options,
                                      const LineOptions& lines, const Execution& execution);

}  // namespace recflow::detail
