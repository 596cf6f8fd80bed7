// The triangles of a recurrence network.
#pragma once

#include "given/given_plot.hpp"
#include "lines/thresholded_plot.hpp"
#include "recflow/network.hpp"

namespace recflow::detail {

void check_network(const Recipe& recipe);

/// Of the two steps of an exact network, as in plot/work.hpp.
struct NetworkWork {
    double links;
    double triangles;
};
NetworkWork work_of_network(const Plot& plot);

/// Of a whole symmetric plot. None sets the threshold.
Network network_of(const SmallPlot& plot, const Frame& frame, Job job);
Network network_of(const GivenPlot& plot, Job job);
Network network_of(const ThresholdedPlot& thresholded, const Options& options, Job job);

}  // namespace recflow::detail
