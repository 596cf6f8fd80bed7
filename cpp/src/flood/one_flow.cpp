#include "flood/one_flow.hpp"

#include <limits>

#include "flood/sampled_flow.hpp"

namespace recflow::detail {

Flow DryFlow::with(std::uint64_t flooded) const {
    Flow whole = flow;
    whole.flooded = flooded;
    whole.nonrecurrent = std::max(flow.nonrecurrent, flooded);  // an estimate may fall short
    return whole;
}

DryFlow dry_flow(const Points& points, const Options& options, Job job, Hints* hints) {
    DryFlow dry{{}, std::numeric_limits<double>::quiet_NaN()};
    dry.flow.states = points.size();
    dry.flow.present = points.present();
    dry.flow.threshold.value = dry.flow.threshold.rate = dry.threshold;
    if (can_flood(points, options)) {
        fit_threads(points, job);
        const Recurrences recurrences(points, options, job.part(options.theiler > 0 ? 0.9 : 1),
                                      hints);
        dry.threshold = recurrences.threshold();
        dry.flow.threshold = recurrences.report();
        dry.flow.nonrecurrent = recurrences.nonrecurrent(job.part(1));
    }
    job.finish();
    return dry;
}

Flow flow_of(const Points& points, const Options& options, Job job, Hints* hints) {
    if (!can_flood(points, options)) return dry_flow(points, options, job, hints).flow;
    fit_threads(points, job);
    if (options.precision && points.size() - options.theiler >= fewest_states_to_sample) {
        return sampled_flow(points, options, job, hints);
    }
    Options counting = options;
    if (options.precision) counting.exact = true;
    const double share = wants_sampling(points, counting) ? 0.05 : 0.6;
    const DryFlow dry = dry_flow(points, counting, job.part(share), hints);
    return dry.with(flooded_cells(points, dry.threshold, counting, nullptr, job));
}

}  // namespace recflow::detail
