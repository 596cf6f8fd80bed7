#include "flood/one_flow.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <optional>

#include "flood/channels.hpp"
#include "flood/diagonal_walk.hpp"
#include "flood/sampled_flow.hpp"
#include "kernels/dispatch.hpp"
#include "plot/work.hpp"
#include "support/require.hpp"
#include "threshold/relative.hpp"

namespace recflow::detail {
namespace {

Flow with_channels(Flow flow, const Points& points, double threshold, const Options& options,
                   Job job) {
    const EntrySums sums = count_channels(points, threshold, options.theiler, nullptr, job);
    flow.flooded = sums.reached;
    flow.nonrecurrent = sums.ahead;
    return flow;
}

Flow small_flow(const Points& points, const Options& options, Hints& held, const Job& job) {
    const std::size_t n = points.size();
    const Shape shape = Shape::square(n, options.theiler);
    held.frame.assign(shape, points, nullptr, job);
    const SmallPlot& plot = held.small;
    const Cut cut = held.small.fill(points, held.frame, options.rule);
    points.record().require_resolved(cut.threshold);
    Flow flow = blank_flow(points, options);
    flow.threshold.value = options.rule.is_rate() ? points.record().to_user_units(cut.threshold)
                                                  : options.rule.value();
    flow.threshold.rate = static_cast<double>(cut.within) / static_cast<double>(cut.cells);
    if (options.entry == Entry::anywhere)
        return with_channels(flow, points, cut.threshold, options, Job(job).part(0));

    std::uint64_t recurrent = cut.within / 2;
    if (options.rule.kind() != ThresholdRule::Kind::counted_rate) {
        recurrent = (cut.within - points.present()) / 2;
        for (std::size_t i = 0; options.theiler > 0 && i < n; ++i) {
            for (std::size_t j = i + 1; j < std::min(i + options.theiler + 1, n); ++j)
                recurrent -= plot.at(i, j) ? 1U : 0U;
        }
    }
    flow.nonrecurrent = cells_beyond(points, options.theiler) - recurrent;

    const std::size_t bands = std::min(options.bands, n);
    std::array<std::uint64_t, most_small_states / 64 + 1> front{};
    for (std::size_t b = 0; b < bands; ++b) {
        const std::size_t top = b * n / bands;
        const std::size_t first = top + options.theiler + 1;
        for (std::size_t w = 0; w < shape.words(); ++w)
            front[w] = ~low_bits(first - std::min(first, 64 * w));
        flow.flooded += bit_kernels_in_use().flood_band(
            {plot.row(0), plot.stride(), shape.words(), top, (b + 1) * n / bands,
             held.frame.present_columns().data(), front.data()});
    }
    return flow;
}

}  // namespace

void check_flood(const Options& options) {
    require(options.rule.kind() != ThresholdRule::Kind::neighbors,
            "a fixed number of neighbours gives line measures and matrices, but no flow");
    require(options.bands > 0, "bands must be at least 1");
    require(options.entry == Entry::top || options.entry == Entry::anywhere, "unknown entry");
    require(options.entry == Entry::top || options.bands == 1,
            "a flood that enters anywhere has no bands; leave `bands` at 1, or enter at the top");
    const double precision = options.precision.value_or(0.5);
    require(precision > 0 && precision < 1, "the precision must lie strictly between 0 and 1");
}

bool can_flood(const Points& points, const Options& options) {
    check_flood(options);
    return can_threshold(points, options) && points.size() - 2 >= options.theiler;
}

double work_of_flood(const Options& options) {
    return options.entry == Entry::anywhere ? work_of_a_channel_cell : work_of_a_flooded_cell;
}

Flow blank_flow(const Points& points, const Options& options) {
    Flow flow;
    flow.states = points.size();
    flow.present = points.present();
    flow.entry = options.entry;
    return flow;
}

Flow DryFlow::with(std::uint64_t flooded) const {
    Flow whole = flow;
    whole.flooded = flooded;
    whole.nonrecurrent = std::max(flow.nonrecurrent, flooded);  // an estimate may fall short
    return whole;
}

DryFlow dry_flow(const Points& points, const Options& options, Job job, Hints* hints) {
    DryFlow dry{blank_flow(points, options), std::numeric_limits<double>::quiet_NaN()};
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
    const Shape shape = Shape::square(points.size(), options.theiler);
    Options counting = options;
    const bool samples =
        options.precision && points.size() - options.theiler >= fewest_states_to_sample;
    if (options.precision) counting.exact = samples ? std::nullopt : std::optional(true);
    const bool anywhere = options.entry == Entry::anywhere;
    const bool samples_entries = anywhere && (samples || wants_sampling(points, counting));
    if (anywhere && !samples_entries) require_countable_channels(points, options.theiler);
    if (options.rule.kind() == ThresholdRule::Kind::relative) {
        const double share = share_of(work_of_scale(options.rule, shape, counting),
                                      work_of_flood(options) * cells_in(shape));
        const PlainRule plain = plain_rule(options.rule, points, shape, counting, job.part(share));
        counting = options;
        counting.rule = plain.rule;
        Flow flow = flow_of(points, counting, job, hints);
        flow.threshold.exact = flow.threshold.exact && plain.exact;
        return flow;
    }
    if (samples_entries) return flow_from_random_entries(points, options, job, hints);
    if (samples) return flow_from_some_diagonals(points, options, job, hints);
    if (SmallPlot::suits(shape, counting)) {
        std::optional<Hints> own;
        const Flow flow =
            small_flow(points, options, hints != nullptr ? *hints : own.emplace(), job);
        job.finish();
        return flow;
    }
    const double share = share_of_threshold(points, counting, work_of_flood(options));
    if (anywhere) {
        const Recurrences recurrences(points, counting, job.part(share), hints);
        Flow flow = blank_flow(points, options);
        flow.threshold = recurrences.report();
        return with_channels(flow, points, recurrences.threshold(), options, job);
    }
    const DryFlow dry = dry_flow(points, counting, job.part(share), hints);
    return dry.with(flooded_cells(points, dry.threshold, counting, nullptr, job));
}

}  // namespace recflow::detail
