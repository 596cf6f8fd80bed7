#include "plot/recurrences.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "plot/diagonals.hpp"
#include "support/require.hpp"
#include "threshold/relative.hpp"
#include "threshold/sampled.hpp"

namespace recflow::detail {
namespace {

double share_within(const Cut& cut) {
    return static_cast<double>(cut.within) / static_cast<double>(cut.cells);
}

/// The cut whose rate is met outside the Theiler window, and that rate as it was reached.
///
/// If `near(d)` cells of the window lie within d, the distance sought is that of rank
/// `rank + near(d)` among all cells. Starting from no cell in the window but the main diagonal's,
/// the rank rises to the least at which that holds.
template <class CutAt>
std::pair<Cut, double> counted_cut(const Points& points, const Options& options, bool exact,
                                   const CutAt& cut_at, Job job) {
    const std::uint64_t all = std::uint64_t{points.present()} * points.present();
    const std::uint64_t counted = 2 * cells_beyond(points, options.theiler);
    const std::uint64_t wanted = rank_for(options.rule.value(), counted);
    const auto near = [&](double distance) {
        const std::size_t end = std::min(options.theiler + 1, points.size());
        return points.present() + 2 * count_recurrent(points, distance, {1, end}, job.part(0.02));
    };
    for (std::uint64_t rank = wanted + points.present();;) {
        const Cut cut =
            cut_at((static_cast<double>(rank) - 0.5) / static_cast<double>(all - 1), job.part(0.3));
        const std::uint64_t next = wanted + near(std::nextafter(cut.threshold, HUGE_VAL));
        if (next <= rank + (exact ? 0 : wanted / 1000)) {
            const double within = exact ? static_cast<double>(cut.within)
                                        : share_within(cut) * static_cast<double>(all);
            return {cut, (within - static_cast<double>(near(cut.threshold))) /
                             static_cast<double>(counted)};
        }
        rank = next;
    }
}

}  // namespace

bool wants_sampling(const Points& points, const Options& options) {
    return !options.exact.value_or(points.size() <= max_states_exact_by_default);
}

bool can_threshold(const Points& points, const Options& options) {
    const double fewest = options.rule.is_rate() ? 2 / options.rule.value() : 2;
    return static_cast<double>(points.present()) >= fewest &&
           (options.rule.kind() != ThresholdRule::Kind::counted_rate ||
            cells_beyond(points, options.theiler) > 0);
}

Recurrences::Recurrences(const Points& points, const Options& options, Job job, Hints* hints)
    : points_(points), options_(options) {
    require(options.rule.kind() != ThresholdRule::Kind::neighbors,
            "a fixed number of neighbours gives each state a threshold of its own");
    require(can_threshold(points, options), Problem::too_short,
            "too few states: a rate needs 2 / rate of them, a threshold two");
    const PlainRule plain =
        plain_rule(options.rule, points, Shape::square(points.size(), 0), options, job.part(0));
    const double given = plain.rule.value();
    const bool sample = wants_sampling(points, options);
    if (options.rule.is_rate()) {
        const bool forced = options.exact.has_value();
        report_.exact = !sample || (!forced && draws_for(given) > draws_worth_making(points));
        Hints none;
        Hints& known = hints != nullptr ? *hints : none;
        const auto cut_at = [&](double rate, Job share) {
            return report_.exact ? exact_cut_at_rate(points, rate, known.extrapolation, share)
                                 : sampled_cut_at_rate(points, rate, known.shortlist, share);
        };
        if (options.rule.kind() == ThresholdRule::Kind::counted_rate) {
            std::tie(cut_, report_.rate) = counted_cut(points, options, report_.exact, cut_at, job);
        } else {
            cut_ = cut_at(given, job);
            report_.rate = share_within(cut_);
        }
        report_.value = points.record().to_user_units(cut_.threshold);
    } else {
        const double threshold = points.record().to_inner_units(given);
        const std::optional<Cut> estimate =
            sample ? sampled_cut_at_threshold(points, threshold, job.part(0.5)) : std::nullopt;
        report_.exact = !estimate;
        cut_ = estimate ? *estimate : exact_cut_at_threshold(points, threshold, job);
        report_.value = given;
        report_.rate = share_within(cut_);
    }
    points.record().require_resolved(cut_.threshold);
    is_counted_ = report_.exact;
    report_.exact = report_.exact && plain.exact;
}

std::uint64_t Recurrences::nonrecurrent(Job job) const {
    const std::size_t theiler = options_.theiler;
    const std::size_t n = points_.size();
    const std::uint64_t cells = cells_beyond(points_, theiler);
    if (is_counted_ && theiler < n / 4) {
        const std::uint64_t above_diagonal = (cut_.within - points_.present()) / 2;
        const std::uint64_t near = count_recurrent(points_, cut_.threshold, {1, theiler + 1}, job);
        return cells - (above_diagonal - near);
    }
    if (!is_counted_) {
        if (theiler == 0) {
            const auto all = static_cast<double>(points_.present() * points_.present());
            const auto apart =
                static_cast<std::uint64_t>(std::llround(all * (1 - share_within(cut_)) / 2));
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
