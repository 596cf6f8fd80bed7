// The steps of find_drivers, for a caller that spreads the targets over machines.
#pragma once

#include "columns/table.hpp"
#include "recflow/drivers.hpp"

namespace recflow::detail {

/// A first look at all pairs of columns, or of candidates, takes no more.
constexpr std::size_t rows_to_look_at = 20'000;

/// For each column, the first that it repeats up to a change of units; or else itself.
std::vector<std::size_t> originals_of(const Table& network, const Job& job);

/// A little beyond the furthest lag at which one column's surprises best foretell another's.
std::size_t default_max_lag(const Table& network, Job job);

/// A link as one target's search sees it. Both ends of a link of lag 0 may find it.
struct Finding {
    Link link;
    /// At lag 0: how well the source's past foretold the target. The better end is kept.
    double lead = 0;
};

/// By forward selection, and then backward pruning.
std::vector<Finding> drivers_of(const Table& network, std::size_t target, std::size_t max_lag,
                                double alpha, const Job& job);
std::vector<Finding> search_targets(const Table& network, const std::vector<std::size_t>& targets,
                                    std::size_t max_lag, double alpha, Job job);

/// With each link of lag 0 once, and the strongest first.
std::vector<Link> links_among(const std::vector<Finding>& findings);

/// Drivers::scores.
Vector pair_scores(const Table& table, std::size_t max_lag, const std::vector<Link>& links,
                   Job job);

}  // namespace recflow::detail
