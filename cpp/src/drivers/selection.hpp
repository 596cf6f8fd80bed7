// The drivers of one target: forward selection, and then backward pruning.
#pragma once

#include "drivers/network.hpp"

namespace recflow::detail {

/// A link as one target's search sees it. Both ends of a link of lag 0 may find it.
struct Finding {
    Link link;
    /// At lag 0: how well the source's past foretold the target, which decides the end that is
    /// kept.
    double lead = 0;
};

std::vector<Finding> drivers_of(const Table& network, std::size_t target, std::size_t max_lag,
                                double alpha, const Job& job);

/// With each link of lag 0 once, and the strongest first.
std::vector<Link> links_among(std::vector<Finding> findings);

}  // namespace recflow::detail
