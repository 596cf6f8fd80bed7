#include "drivers/drivers.hpp"

#include <numeric>

#include "support/require.hpp"

namespace recflow {

std::vector<detail::Finding> detail::search_targets(const Table& network,
                                                    const std::vector<std::size_t>& targets,
                                                    std::size_t max_lag, double alpha, Job job) {
    require(alpha > 0 && alpha < 1, "alpha must lie between 0 and 1");
    require(network.size() > 1, "the table has one column, and a link needs two");
    require(max_lag >= 1 && max_lag <= max_driver_candidates / network.size(),
            "max_lag must be at least 1, and its product with the columns at most 10,000");
    require(network[0].length() >= fewest_rows_for_drivers(max_lag),
            "the table has too few rows for max_lag");
    for (const std::size_t target : targets)
        require(target < network.size(), "the target is no column of the table");
    std::vector<std::vector<Finding>> each(targets.size());
    each_long_task(targets.size(), network[0].length(), job, [&](std::size_t t, Job& task) {
        each[t] = drivers_of(network, targets[t], max_lag, alpha, task);
    });
    std::vector<Finding> all;
    for (const std::vector<Finding>& some : each) all.insert(all.end(), some.begin(), some.end());
    return all;
}

Drivers find_drivers(const Series& table, const DriverOptions& options,
                     const Execution& execution) {
    using namespace detail;
    require(table.length() >= fewest_rows_for_drivers(1), "the table has too few rows");
    require(table.columns() <= max_driver_candidates, "the table has more than 10,000 columns");
    Monitor monitor(execution);
    Job job(monitor);
    const PreparedTable prepared(table, options.omit_missing, options.removal, job.part(0.1));
    const Table& network = prepared.columns;
    const std::size_t lag =
        options.max_lag ? *options.max_lag : default_max_lag(network, job.part(0.05));
    std::vector<std::size_t> targets(options.target ? 1 : network.size());
    std::iota(targets.begin(), targets.end(), options.target.value_or(0));
    const auto links =
        links_among(search_targets(network, targets, lag, options.alpha, job.part(0.9)));
    return {links, lag, pair_scores(network, lag, links, job)};
}

}  // namespace recflow
