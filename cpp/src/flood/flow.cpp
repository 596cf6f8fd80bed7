#include "recflow/flood.hpp"

#include "flood/channels.hpp"
#include "flood/diagonal_walk.hpp"
#include "flood/one_flow.hpp"
#include "plot/work.hpp"
#include "support/require.hpp"

namespace recflow {
namespace {

void require_floodable(const detail::Points& points, const Options& options) {
    detail::require(detail::can_flood(points, options),
                    "too few states: a flood needs theiler + 2 of them, and a rate 2 / rate");
}

}  // namespace

Threshold threshold(const States& states, const Options& options, const Execution& execution) {
    const detail::Workspace work(states, options, execution);
    return detail::Recurrences(work.points, options, work.job).report();
}

Flow flow(const States& states, const Options& options, const Execution& execution) {
    const detail::Workspace work(states, options, execution);
    require_floodable(work.points, options);
    return detail::flow_of(work.points, options, work.job);
}

FloodLengths flood_lengths(const States& states, const Options& options,
                           const Execution& execution) {
    detail::Workspace work(states, options, execution);
    require_floodable(work.points, options);
    const double share = share_of_threshold(work.points, options, detail::work_of_flood(options));
    const detail::Recurrences recurrences(work.points, options, work.job.part(share));
    FloodLengths result{std::vector<std::int64_t>(states.size()), recurrences.report()};
    if (options.entry == Entry::anywhere) {
        detail::count_channels(work.points, recurrences.threshold(), options.theiler,
                               result.lengths.data(), work.job);
    } else {
        detail::flooded_cells(work.points, recurrences.threshold(), options, result.lengths.data(),
                              work.job);
    }
    return result;
}

}  // namespace recflow
