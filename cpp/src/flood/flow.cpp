#include "recflow/flood.hpp"

#include "flood/recurrences.hpp"
#include "support/require.hpp"

namespace recflow {
namespace {

void require_floodable(const detail::Points& points, const Options& options) {
    detail::require(detail::can_flood(points, options),
                    "too few states: a flood needs theiler + 2 of them, and a rate 2 / rate");
}

}  // namespace

Threshold threshold(const States& states, const Options& options, const Execution& execution) {
    const detail::Call call(states, options, execution);
    return detail::Plot(call.points, options, call.job).report();
}

Flow flow(const States& states, const Options& options, const Execution& execution) {
    const detail::Call call(states, options, execution);
    require_floodable(call.points, options);
    return detail::flow_of(call.points, options, call.job);
}

FloodLengths flood_lengths(const States& states, const Options& options,
                           const Execution& execution) {
    detail::Call call(states, options, execution);
    require_floodable(call.points, options);
    const detail::Plot plot(call.points, options, call.job.part(0.3));
    FloodLengths result{std::vector<std::int64_t>(states.size()), plot.report()};
    plot.flooded(result.lengths.data(), call.job);
    return result;
}

}  // namespace recflow
