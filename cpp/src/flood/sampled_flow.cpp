#include "flood/sampled_flow.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "flood/channels.hpp"
#include "flood/diagonal_walk.hpp"
#include "flood/one_flow.hpp"
#include "flood/random_entries.hpp"
#include "flood/stratified_sampling.hpp"
#include "threshold/sampled.hpp"
#include "threshold/to_precision.hpp"

namespace recflow::detail {
namespace {

/// Of a flow from random entries, unless the options name one.
constexpr double default_precision = 0.02;

/// A threshold, and a first sample of the flood at it. `Sample` is of diagonals or of entries.
template <class Sample>
struct Pilot {
    DryFlow dry;
    Sample sample;
    /// The relative error in the flow that comes from that of the threshold.
    double threshold_error;
};

/// The relative error in the flow, from a sampled rate's. Where recurrences come at random, it is
/// that of the share of the cells that recur, or of those that do not if they are fewer.
double error_from_rate(const Threshold& threshold, const Options& options) {
    if (threshold.exact || !options.rule.is_rate()) return 0;
    const double rate = options.rule.value();
    const double fewer = std::min(rate, 1 - rate);
    return std::sqrt((1 - fewer) / (fewer * static_cast<double>(draws_for(rate))));
}

/// The same for an estimate, whose error is larger, so that it pays to see how the flood responds.
template <class Sample>
double error_from(const ThresholdEstimate& estimate, const Points& points, const Options& options,
                  double flooded, Job job) {
    double slope = 1;
    if (estimate.widening > 0.05) {
        const Sample wider(points, options, estimate.wider, job);
        slope = std::max(0.5, std::log((flooded + 1) / (wider.total() + 1)) / estimate.widening);
    }
    return std::hypot(slope * estimate.rate_error, estimate.apart_error);
}

DryFlow dry_flow_at(const ThresholdEstimate& estimate, const Points& points,
                    const Options& options) {
    points.record().require_resolved(estimate.threshold);
    Flow flow = blank_flow(points, options);
    const double value = options.rule.is_rate() ? points.record().to_user_units(estimate.threshold)
                                                : options.rule.value();
    flow.threshold = {value, estimate.rate, false};
    const auto cells = static_cast<double>(cells_beyond(points, options.theiler));
    flow.nonrecurrent = static_cast<std::uint64_t>(cells * estimate.apart);
    return {flow, estimate.threshold};
}

/// With a threshold from no more pairs than `options.precision` needs, if there is one.
template <class Sample>
Pilot<Sample> pilot_of(const Points& points, const Options& options, Job& job, Hints* hints) {
    Options counting = options;
    if (options.precision) {
        // An estimate knows no Theiler window, so a rate outside it is met in the ordinary way.
        const bool can_estimate = options.rule.kind() != ThresholdRule::Kind::counted_rate;
        counting.exact = can_estimate ? std::optional(true) : std::nullopt;
        for (double aim = std::min(*options.precision / 2, 0.05); can_estimate; aim /= 2) {
            const auto estimate = threshold_to_precision(points, options, aim, job);
            if (!estimate) break;
            Pilot<Sample> pilot{dry_flow_at(*estimate, points, options),
                                {points, options, estimate->threshold, job.part(0)},
                                0};
            pilot.threshold_error =
                error_from<Sample>(*estimate, points, options, pilot.sample.total(), job.part(0));
            if (pilot.threshold_error <= 0.8 * *options.precision) return pilot;
        }
    }
    // Counting all pairs takes longer than a sample of the flood.
    const double share = wants_sampling(points, counting) ? 0 : 0.7;
    const DryFlow dry = dry_flow(points, counting, job.part(share), hints);
    return {dry, {points, options, dry.threshold, job.part(0)}, 0};
}

}  // namespace

Flow flow_from_some_diagonals(const Points& points, const Options& options, Job job, Hints* hints) {
    auto [dry, sample, error] = pilot_of<StratifiedSample>(points, options, job, hints);
    const double precision = options.precision.value_or(0);
    // A sample of equal lengths says nothing of the odd long diagonal, and short ones are cheap.
    const bool sampling =
        sample.refine(precision * precision - error * error, job) && sample.variance() > 0;
    Flow flow = dry.flow;
    flow.flooded = sampling ? static_cast<std::uint64_t>(sample.total())
                            : flooded_cells(points, dry.threshold, options, nullptr, job);
    if (sampling) error = std::hypot(error, std::sqrt(sample.variance()) / sample.total());
    flow.nonrecurrent = std::max(flow.nonrecurrent, flow.nonrecurrent > 0 ? flow.flooded : 0);
    flow.all_flooded = !sampling;
    flow.error = error > 0 ? error * flow.value() : 0;
    return flow;
}

Flow flow_from_random_entries(const Points& points, const Options& options, Job job, Hints* hints) {
    auto [dry, sample, error] = pilot_of<RandomEntries>(points, options, job, hints);
    Flow flow = dry.flow;
    if (flow.nonrecurrent == 0 && sample.total() == 0) return flow;
    const double precision = options.precision.value_or(default_precision);
    if (error == 0) error = error_from_rate(flow.threshold, options);
    // A rate among the counted cells can be less precise than was asked for the flow.
    const double allowed =
        std::max(precision * precision - error * error, precision * precision / 4);
    flow.all_flooded = !sample.refine(allowed, job);
    EntrySums sums = sample.sums();
    if (flow.all_flooded) {
        require_countable_channels(points, options.theiler);
        sums = count_channels(points, dry.threshold, options.theiler, nullptr, job);
    } else {
        error = std::sqrt(error * error + sample.relative_variance());
    }
    flow.flooded = sums.reached;
    flow.nonrecurrent = sums.ahead;
    flow.error = sums.ahead > 0 ? error * flow.value() : 0;
    return flow;
}

}  // namespace recflow::detail
