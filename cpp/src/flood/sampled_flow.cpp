#include "flood/sampled_flow.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "flood/diagonal_walk.hpp"
#include "flood/stratified_sampling.hpp"
#include "threshold/to_precision.hpp"

namespace recflow::detail {
namespace {

/// The relative error in the flow that comes from that of an estimated threshold.
double error_from(const ThresholdEstimate& estimate, const Points& points, const Options& options,
                  double flooded, Job job) {
    double slope = 1;  // as where recurrences come at random
    if (estimate.widening > 0.05) {
        const StratifiedSample wider(points, options, estimate.wider, job);
        slope = std::max(0.5, std::log((flooded + 1) / (wider.total() + 1)) / estimate.widening);
    }
    return std::hypot(slope * estimate.rate_error, estimate.apart_error);
}

}  // namespace

Flow sampled_flow(const Points& points, const Options& options, Job job, Hints* hints) {
    Options counting = options;
    // An estimate knows no Theiler window, so a rate outside it is met in the ordinary way.
    const bool can_estimate = options.rule.kind() != ThresholdRule::Kind::counted_rate;
    counting.exact = can_estimate ? std::optional(true) : std::nullopt;
    const double precision = options.precision.value_or(0);
    std::optional<StratifiedSample> sample;
    Flow flow;
    double threshold = 0;
    double error = 0;
    for (double aim = std::min(precision / 2, 0.05); !sample; aim /= 2) {
        const std::optional<ThresholdEstimate> estimate =
            can_estimate ? threshold_to_precision(points, options, aim, job) : std::nullopt;
        if (estimate) {
            threshold = estimate->threshold;
            points.record().require_resolved(threshold);
            const double value = options.rule.is_rate() ? points.record().to_user_units(threshold)
                                                        : options.rule.value();
            flow.threshold = {value, estimate->rate, false};
            const auto cells = static_cast<double>(cells_beyond(points, options.theiler));
            flow.nonrecurrent = static_cast<std::uint64_t>(cells * estimate->apart);
        } else {
            const Recurrences recurrences(points, counting, job.part(0.5), hints);
            threshold = recurrences.threshold();
            flow.threshold = recurrences.report();
            flow.nonrecurrent = recurrences.nonrecurrent(job.part(0.05));
        }
        sample.emplace(points, options, threshold, job.part(0.1));
        error = estimate ? error_from(*estimate, points, options, sample->total(), job.part(0.1)) : 0;
        if (error > 0.8 * precision) sample.reset();
    }

    // A sample of equal lengths says nothing of the odd long diagonal, and short ones are cheap.
    const bool sampling = sample->refine(precision * precision - error * error, job.part(0.7)) &&
                          sample->variance() > 0;
    flow.flooded = sampling ? static_cast<std::uint64_t>(sample->total())
                            : flooded_cells(points, threshold, options, nullptr, job);
    if (sampling) error = std::hypot(error, std::sqrt(sample->variance()) / sample->total());
    flow.states = points.size();
    flow.present = points.present();
    flow.nonrecurrent = std::max(flow.nonrecurrent, flow.nonrecurrent > 0 ? flow.flooded : 0);
    flow.all_flooded = !sampling;
    flow.error = error > 0 ? error * flow.value() : 0;
    return flow;
}

}  // namespace recflow::detail
