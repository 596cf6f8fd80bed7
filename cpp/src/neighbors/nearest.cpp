#include "recflow/neighbors.hpp"

#include <limits>

#include "neighbors/filled.hpp"
#include "neighbors/search.hpp"
#include "series/workspace.hpp"
#include "support/require.hpp"

namespace recflow {

Neighbors nearest_neighbors(const States& states, std::size_t k, const Options& options,
                            const Execution& execution) {
    detail::require(k >= 1 && k < states.size(), "k must be at least 1 and less than the states");
    const detail::Workspace work(states, options, execution);
    Neighbors table{
        detail::filled<std::int64_t>(states.size(), k, -1, work.job),
        detail::filled(states.size(), k, std::numeric_limits<double>::infinity(), work.job)};
    detail::find_neighbors(work.points, k, options.theiler, work.job,
                           [&](std::size_t i, const std::vector<detail::Neighbor>& found) {
                               if (!found.empty())
                                   work.record.require_resolved(found.front().distance);
                               for (std::size_t rank = 0; rank < found.size(); ++rank) {
                                   table.indices[i * k + rank] = found[rank].state;
                                   table.distances[i * k + rank] =
                                       work.record.to_user_units(found[rank].distance);
                               }
                           });
    return table;
}

}  // namespace recflow
