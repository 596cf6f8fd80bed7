#include "flood/sampled_flow.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "flood/survey.hpp"
#include "threshold/sketch.hpp"

namespace recflow::detail {
namespace {

/// The relative error in the flow that comes from that of a sketched threshold.
double error_from(const Sketch& sketch, const Points& points, const Options& options,
                  double flooded, Job job) {
    double slope = 1;  // as where recurrences come at random
    if (sketch.widening > 0.05) {
        const Survey wider(points, options, sketch.wider, job);
        slope = std::max(0.5, std::log((flooded + 1) / (wider.total() + 1)) / sketch.widening);
    }
    return std::hypot(slope * sketch.rate_error, sketch.apart_error);
}

}  // namespace

Flow sampled_flow(const Points& points, const Options& options, Job job, Hints* hints) {
    Options counting = options;
    // A sketch knows no Theiler window, so a rate outside it is met in the ordinary way.
    const bool can_sketch = options.rule.kind() != ThresholdRule::Kind::counted_rate;
    counting.exact = can_sketch ? std::optional(true) : std::nullopt;
    const double precision = options.precision.value_or(0);
    std::optional<Survey> survey;
    Flow flow;
    double threshold = 0;
    double error = 0;
    for (double aim = std::min(precision / 2, 0.05); !survey; aim /= 2) {
        const std::optional<Sketch> sketch =
            can_sketch ? sketch_threshold(points, options, aim, job) : std::nullopt;
        if (sketch) {
            threshold = sketch->threshold;
            points.record().require_resolved(threshold);
            const double value = options.rule.is_rate() ? points.record().to_user_units(threshold)
                                                        : options.rule.value();
            flow.threshold = {value, sketch->rate, false};
            const auto cells = static_cast<double>(cells_beyond(points, options.theiler));
            flow.nonrecurrent = static_cast<std::uint64_t>(cells * sketch->apart);
        } else {
            const Recurrences recurrences(points, counting, job.part(0.5), hints);
            threshold = recurrences.threshold();
            flow.threshold = recurrences.report();
            flow.nonrecurrent = recurrences.nonrecurrent(job.part(0.05));
        }
        survey.emplace(points, options, threshold, job.part(0.1));
        error = sketch ? error_from(*sketch, points, options, survey->total(), job.part(0.1)) : 0;
        if (error > 0.8 * precision) survey.reset();
    }

    // A sample of equal lengths says nothing of the odd long diagonal, and short ones are cheap.
    const bool sampling = survey->refine(precision * precision - error * error, job.part(0.7)) &&
                          survey->variance() > 0;
    flow.flooded = sampling ? static_cast<std::uint64_t>(survey->total())
                            : flooded_cells(points, threshold, options, nullptr, job);
    if (sampling) error = std::hypot(error, std::sqrt(survey->variance()) / survey->total());
    flow.states = points.size();
    flow.present = points.present();
    flow.nonrecurrent = std::max(flow.nonrecurrent, flow.nonrecurrent > 0 ? flow.flooded : 0);
    flow.all_flooded = !sampling;
    flow.error = error > 0 ? error * flow.value() : 0;
    return flow;
}

}  // namespace recflow::detail
