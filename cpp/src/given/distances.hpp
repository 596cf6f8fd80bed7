// The plot of the user's matrix of distances.
#pragma once

#include <memory>

#include "given/given_plot.hpp"
#include "recflow/options.hpp"
#include "recflow/states.hpp"

namespace recflow::detail {

/// Distances, under any rule but a share of the deviation. Round-off may leave them a little
/// negative, or not quite symmetric, and then those above the main diagonal count. A state is
/// missing if all its distances to the others are NaN. Throws std::invalid_argument, naming a
/// cell, if these are no distances.
std::unique_ptr<GivenPlot> plot_of_distances(const Series& distances, const Options& options,
                                             Job job);

}  // namespace recflow::detail
