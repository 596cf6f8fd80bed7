// The parts of find_drivers, for a caller that spreads the targets over machines.
#pragma once

#include "drivers/selection.hpp"

namespace recflow::detail {

/// The findings for each of the targets.
std::vector<Finding> search_targets(const Table& network, const std::vector<std::size_t>& targets,
                                    std::size_t max_lag, double alpha, Job job);

}  // namespace recflow::detail
