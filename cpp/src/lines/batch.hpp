// The line measures of many plots, each of which may have a recipe of its own.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "lines/plot_states.hpp"
#include "recflow/rqa.hpp"

namespace recflow::detail {

struct PlotToCount {
    Series x;
    /// For a single plot, x again.
    Series y;
    const Recipe* recipe;
};

/// Is given the histograms and the profile of the plot at a place, on any thread.
using TakeWhole = std::function<void(std::size_t, Rqa&)>;

/// A plot that is refused gives its problem, and is not passed to `take`. Neighbours in the list
/// that are overlapping windows of one series share their comparisons where they can.
std::vector<RqaSummary> quantify_each(const std::vector<PlotToCount>& plots,
                                      const LineOptions& lines, const Execution& execution,
                                      const TakeWhole& take = {});

}  // namespace recflow::detail
