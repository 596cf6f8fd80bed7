#include "lags/corrections.hpp"

#include <algorithm>
#include <cmath>

#include "columns/rhythms.hpp"

namespace recflow::detail {
namespace {

/// The lags on each side that belong to a finding: a day of hours, or two years of months.
constexpr std::int64_t surroundings = 24;
/// The variance that counts is passed at this many of them.
constexpr std::size_t livelier_lags = 4;
/// How many times as many lags as the surrogates cover are looked at on each side, and at most.
constexpr std::int64_t windows_a_side = 4;
constexpr std::int64_t widest_window = 400;
/// A finding must beat what a cycle reaches on its own by so much.
constexpr double over_a_cycle = 1.4;

/// The mean of the squared channels as a view weighs them, between margins of zeros.
Samples spread_of(const Signal& series, Weighting weighting, std::size_t margin) {
    const std::vector<Channel> channels = series.channels(layer_of(weighting.kind));
    const float* mask = series.mask(layer_of(weighting.kind));
    double total = 0;
    for (const Channel& channel : channels) total += channel.weight(weighting);
    Samples spread(series.length() + 2 * margin);
    for (const Channel& channel : channels) {
        const auto share = static_cast<float>(channel.weight(weighting) / total);
        for (std::size_t t = 0; t < series.length() && share > 0; ++t)
            spread[margin + t] += share * channel.samples[t] * channel.samples[t] * mask[t];
    }
    return spread;
}

/// The variance of a sum of x(t) y(t + lag) is the sum of x(t)^2 y(t + lag)^2 (White, 1980). This
/// is how many times that of the surrogates it is, round the finding.
double variance_factor(const Signal& x, const Signal& y, std::size_t view, const Window& window,
                       const Job& job) {
    const std::int64_t margin = std::abs(window.middle) + surroundings;
    const Samples early = spread_of(x, views[view].x, 0);
    const Samples late = spread_of(y, views[view].y, static_cast<std::size_t>(margin));
    Starts shifted;
    for (std::int64_t step = -surroundings; step <= surroundings; ++step)
        shifted.push_back(late.data() + (margin + window.middle + step));
    Vector sums = dot_products({early.data()}, shifted, early.size(), nullptr, job);
    std::sort(sums.rbegin(), sums.rend());
    const double pairs = std::max(window.pairs.at[view], 1.0F);
    // The root allows for this estimate's own scatter.
    return std::max(sums[livelier_lags] / (pairs + std::sqrt(pairs) / 2), 1.0);
}

/// A cycle fits well at some lag in every period, so a finding must stand out from the lags beside
/// it. Those are surrogates too, made by a shift in time.
void discount_cycles(NullModel& null, const Signal& x, const Signal& y, const Window& window,
                     Job job) {
    const std::int64_t width =
        std::clamp(static_cast<std::int64_t>(window.lags), 2 * surroundings, widest_window);
    // The surprises of such series are the errors of their forecasts, and keep the cycle's time.
    const bool determined = x.is_determined() && y.is_determined();
    PerView highest{};
    double sides[2] = {};
    for (const std::int64_t side : {0, 1}) {
        Lags lags;
        for (std::int64_t step = 0; step < width * windows_a_side * (determined ? 3 : 1); ++step)
            lags.push_back(window.middle + (2 * side - 1) * (width + step));
        for (const Bundle& excess : curves_of(x, y, sorted_lags(lags), job.part(0.5)).excess) {
            for (std::size_t v = 0; v < views.size(); ++v) {
                const double evidence = null.chance[v].evidence(excess.at[v]);
                highest[v] = std::max(highest[v], evidence);
                sides[side] = std::max(sides[side], evidence);
            }
        }
    }
    // A second true lag shows on one side only, and is no cycle.
    const double needed = null.needed(usual_alpha);
    const double more_lags =
        std::log(std::max(static_cast<double>(width) / static_cast<double>(window.lags), 1.0));
    const bool cycles =
        (main_period(x.columns()[0], job) > 0 && main_period(y.columns()[0], job) > 0) ||
        std::min(sides[0], sides[1]) > null.needed(2 * usual_alpha) + more_lags;
    if (determined) highest.fill(std::max(sides[0], sides[1]));
    for (std::size_t v = 0; v < views.size() && (cycles || determined); ++v)
        null.chance[v].worth = 1 / std::max(over_a_cycle * highest[v] / needed, 1.0);
}

}  // namespace

void correct(NullModel& null, const Signal& x, const Signal& y, const Window& window, Job job) {
    each_long_task(views.size(), x.length(), job.part(0.3), [&](std::size_t view, Job& task) {
        null.chance[view].mean *= variance_factor(x, y, view, window, task);
    });
    discount_cycles(null, x, y, window, job);
}

}  // namespace recflow::detail
