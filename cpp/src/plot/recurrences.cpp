#include "plot/recurrences.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "plot/diagonals.hpp"
#include "plot/work.hpp"
#include "support/require.hpp"
#include "threshold/relative.hpp"
#include "threshold/sampled.hpp"

namespace recflow::detail {
namespace {

double share_within(const Cut& cut) {
    return static_cast<double>(cut.within) / static_cast<double>(cut.cells);
}

/// A draw among the counted cells takes as long as comparing so many of them.
constexpr double cells_a_draw = 100;

/// The cells of a window that is at most this wide, and this share of the plot's side, are quickly
/// counted. So many corrections for them nearly always do.
constexpr std::size_t widest_narrow_window = 10'000;
constexpr double narrow_window_share = 0.05;
constexpr int most_corrections = 8;

/// A rate outside a narrow Theiler window, from the pairs that a rate among all cells would draw:
/// the cut of those, and the rate that it reaches outside the window. Empty if the window's
/// recurrences weigh too much for that.
///
/// If `near(d)` cells of the window lie within d, the distance sought is that of rank
/// `wanted + near(d)` among all cells. The rank is raised until that holds to 0.1%.
std::optional<std::pair<Cut, double>> corrected_for_window(const Points& points,
                                                           const Options& options, Job job) {
    if (options.theiler > widest_narrow_window ||
        static_cast<double>(options.theiler) >
            narrow_window_share * static_cast<double>(points.size()))
        return std::nullopt;
    const std::uint64_t all = std::uint64_t{points.present()} * points.present();
    const std::uint64_t counted = 2 * cells_beyond(points, options.theiler);
    const std::uint64_t wanted = rank_for(options.rule.value(), counted);
    const auto near = [&](double distance) {
        return points.present() +
               2 * count_recurrent(points, distance, {1, options.theiler + 1}, job.part(0.1));
    };
    std::uint64_t rank = wanted + points.present();
    for (int round = 0; round < most_corrections && rank <= 2 * wanted; ++round) {
        const double rate = (static_cast<double>(rank) - 0.5) / static_cast<double>(all - 1);
        const Cut cut = sampled_cut_at_rate(points, rate, nullptr, job.part(0.3));
        const std::uint64_t next = wanted + near(std::nextafter(cut.threshold, HUGE_VAL));
        if (next <= rank + wanted / 1000) {
            const double within = share_within(cut) * static_cast<double>(all) -
                                  static_cast<double>(near(cut.threshold));
            return std::pair{cut, within / static_cast<double>(counted)};
        }
        rank = next;
    }
    return std::nullopt;
}

}  // namespace

bool wants_sampling(const Points& points, const Options& options) {
    return !options.exact.value_or(points.size() <= max_states_exact_by_default);
}

bool can_threshold(const Points& points, const Options& options) {
    return static_cast<double>(points.present()) >= fewest_states(options.rule) &&
           (options.rule.kind() != ThresholdRule::Kind::counted_rate ||
            cells_beyond(points, options.theiler) > 0);
}

Recurrences::Recurrences(const Points& points, const Options& options, Job job, Hints* hints)
    : points_(points), options_(options) {
    require(options.rule.kind() != ThresholdRule::Kind::neighbors,
            "a fixed number of neighbours gives each state a threshold of its own");
    require(can_threshold(points, options), Problem::too_short,
            "too few states: a rate needs 2 / rate of them, a threshold two");
    const Shape shape = Shape::square(points.size(), 0);
    const double scale = work_of_scale(options.rule, shape, options);
    const double share = share_of(scale, work_of_threshold(points, options) - scale);
    const PlainRule plain = plain_rule(options.rule, points, shape, options, job.part(share));
    const double given = plain.rule.value();
    const bool sample = wants_sampling(points, options);
    if (options.rule.is_rate()) {
        const bool forced = options.exact.has_value();
        report_.exact = !sample || (!forced && draws_for(given) > draws_worth_making(points));
        Hints none;
        Hints& known = hints != nullptr ? *hints : none;
        if (options.rule.kind() == ThresholdRule::Kind::counted_rate) {
            meet_counted_rate(known, job);
        } else {
            cut_ = report_.exact
                       ? exact_cut_at_rate(points, nullptr, given, known.extrapolation, job)
                       : sampled_cut_at_rate(points, given, known.shortlist, job);
            report_.rate = share_within(cut_);
        }
        report_.value = points.record().to_user_units(cut_.threshold);
    } else {
        const double threshold = points.record().to_inner_units(given);
        const std::optional<Cut> estimate =
            sample ? sampled_cut_at_threshold(points, threshold, job.part(0)) : std::nullopt;
        report_.exact = !estimate;
        cut_ = estimate ? *estimate : exact_cut_at_threshold(points, threshold, job);
        report_.value = given;
        report_.rate = share_within(cut_);
    }
    points.record().require_resolved(cut_.threshold);
    cut_is_exact_ = report_.exact;
    report_.exact = report_.exact && plain.exact;
}

void Recurrences::meet_counted_rate(Hints& hints, Job job) {
    const double rate = options_.rule.value();
    if (!report_.exact) {
        if (const auto corrected = corrected_for_window(points_, options_, job.part(0.9))) {
            std::tie(cut_, report_.rate) = *corrected;
            job.finish();
            return;
        }
    }
    const CountedCells counted(points_, options_.theiler);
    if (!counted.can_be_drawn() ||
        counted.area() < cells_a_draw * static_cast<double>(draws_for(rate)))
        report_.exact = true;
    cut_ = report_.exact ? exact_cut_at_rate(points_, &counted, rate, hints.extrapolation, job)
                         : sampled_cut_at_counted_rate(points_, counted, rate, job);
    report_.rate = share_within(cut_);
    cut_is_beyond_window_ = true;
}

std::uint64_t Recurrences::nonrecurrent(Job job) const {
    const std::size_t theiler = options_.theiler;
    const std::size_t n = points_.size();
    const std::uint64_t cells = cells_beyond(points_, theiler);
    if (cut_is_beyond_window_) {
        if (cut_is_exact_) return cells - cut_.within / 2;
        const double apart = static_cast<double>(cells) * (1 - share_within(cut_));
        return static_cast<std::uint64_t>(std::llround(apart));
    }
    if (cut_is_exact_ && theiler < n / 4) {
        const std::uint64_t above_diagonal = (cut_.within - points_.present()) / 2;
        const std::uint64_t near = count_recurrent(points_, cut_.threshold, {1, theiler + 1}, job);
        return cells - (above_diagonal - near);
    }
    if (!cut_is_exact_) {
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
