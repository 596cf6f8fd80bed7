#include "flood/recurrences.hpp"

#include <atomic>

#include "flood/diagonal_walk.hpp"
#include "support/require.hpp"
#include "threshold/sampled.hpp"

namespace recflow::detail {
namespace {

double share_within(const Cut& cut) {
    return static_cast<double>(cut.within) / static_cast<double>(cut.cells);
}

}  // namespace

std::uint64_t cells_beyond(const Points& points, std::size_t theiler, const Job& job) {
    const std::uint64_t side = points.size() - theiler;
    if (!points.has_missing()) return side * (side - 1) / 2;
    std::uint64_t cells = 0;
    std::uint64_t earlier = 0;
    for (std::size_t j = theiler + 1; j < points.size(); ++j) {
        job.poll_at(j);
        earlier += points.is_present(j - theiler - 1) ? 1U : 0U;
        cells += points.is_present(j) ? earlier : 0;
    }
    return cells;
}

bool wants_sampling(const Points& points, const Options& options) {
    return !options.exact.value_or(points.size() <= max_states_exact_by_default);
}

bool can_threshold(const Points& points, const Options& options) {
    const double fewest = options.rule.is_rate() ? 2 / options.rule.value() : 2;
    return static_cast<double>(points.present()) >= fewest;
}

bool can_flood(const Points& points, const Options& options) {
    require(options.bands > 0, "bands must be at least 1");
    const double precision = options.precision.value_or(0.5);
    require(precision > 0 && precision < 1, "the precision must lie strictly between 0 and 1");
    return can_threshold(points, options) && points.size() - 2 >= options.theiler;
}

Recurrences::Recurrences(const Points& points, const Options& options, Job job, Hints* hints)
    : points_(points), options_(options) {
    require(can_threshold(points, options),
            "too few states: a rate needs 2 / rate of them, a threshold two");
    const double given = options.rule.value();
    const bool sample = wants_sampling(points, options);
    if (options.rule.is_rate()) {
        const bool forced = options.exact.has_value();
        report_.exact = !sample || (!forced && draws_for(given) > draws_worth_making(points));
        Hints none;
        Hints& known = hints != nullptr ? *hints : none;
        cut_ = report_.exact ? exact_cut_at_rate(points, given, known.extrapolation, job)
                             : sampled_cut_at_rate(points, given, known.shortlist, job);
        report_.value = points.record().to_user_units(cut_.threshold);
    } else {
        const double threshold = points.record().to_inner_units(given);
        const std::optional<Cut> estimate =
            sample ? sampled_cut_at_threshold(points, threshold, job.part(0.5)) : std::nullopt;
        report_.exact = !estimate;
        cut_ = estimate ? *estimate : exact_cut_at_threshold(points, threshold, job);
        report_.value = given;
    }
    points.record().require_resolved(cut_.threshold);
    report_.rate = share_within(cut_);
}

std::uint64_t flooded_cells(const Points& points, double threshold, const Options& options,
                            std::int64_t* lengths, Job job) {
    std::atomic<std::uint64_t> total{0};
    const FloodPlan plan{threshold, {options.theiler + 1, points.size()}, options.bands};
    flood(points, plan, job, [&](std::size_t top, const std::vector<Run>& runs) {
        std::uint64_t sum = 0;
        for (const Run run : runs) {
            const std::size_t cells = cells_of(points, top, run);
            sum += cells;
            if (lengths != nullptr) lengths[run.k] += static_cast<std::int64_t>(cells);
        }
        total += sum;
    });
    return total;
}

std::uint64_t Recurrences::nonrecurrent(Job job) const {
    const std::size_t theiler = options_.theiler;
    const std::size_t n = points_.size();
    const std::uint64_t cells = cells_beyond(points_, theiler, job);
    if (report_.exact && theiler < n / 4) {
        const std::uint64_t above_diagonal = (cut_.within - points_.present()) / 2;
        const std::uint64_t near = count_recurrent(points_, cut_.threshold, {1, theiler + 1}, job);
        return cells - (above_diagonal - near);
    }
    if (!report_.exact) {
        if (theiler == 0) {
            const auto all = static_cast<double>(points_.present() * points_.present());
            const auto apart =
                static_cast<std::uint64_t>(std::llround(all * (1 - report_.rate) / 2));
            return std::min(apart, cells);
        }
        if (const auto cut = sampled_cut_beyond(points_, cut_.threshold, theiler, job.part(0.5))) {
            const double apart = static_cast<double>(cells) * (1 - share_within(*cut));
            return static_cast<std::uint64_t>(std::llround(apart));
        }
    }
    return cells - count_recurrent(points_, cut_.threshold, {theiler + 1, n}, job);
}

}  // namespace recflow::detail
