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
/// That variance scatters itself, so it may pass the surrogates' by this share of the root of the
/// number of pairs.
constexpr double scatter_allowed = 0.5;
/// Beside a finding, so many windows are looked at on each side, each of at most so many lags.
constexpr std::int64_t windows_a_side = 4;
constexpr std::int64_t widest_window = 400;
/// A finding must beat what a cycle reaches on its own by so much.
constexpr double over_a_cycle = 1.4;

/// The mean of the squared channels as a view weighs them, between margins of zeros.
Samples spread_of(const Signal& series, Weighting weighting, std::size_t margin) {
    double total = 0;
    for (const Channel& channel : series.channels[weighting.layer()])
        total += channel.weight(weighting);
    Samples spread(series.length() + 2 * margin);
    for (const Channel& channel : series.channels[weighting.layer()]) {
        const auto share = static_cast<float>(channel.weight(weighting) / total);
        for (std::size_t t = 0; t < series.length() && share > 0; ++t)
            spread[margin + t] += share * channel.samples[t] * channel.samples[t] * channel.mask[t];
    }
    return spread;
}

/// The variance of a sum of x(t) y(t + lag) is the sum of x(t)^2 y(t + lag)^2 (White, 1980). This
/// is how many times that of the surrogates it is, round the finding.
double variance_factor(Pair pair, const View& view, std::int64_t lag, double pairs,
                       const Job& job) {
    const std::int64_t margin = std::abs(lag) + surroundings;
    const Samples early = spread_of(pair.x, view.x, 0);
    const Samples late = spread_of(pair.y, view.y, static_cast<std::size_t>(margin));
    Starts shifted;
    for (std::int64_t step = -surroundings; step <= surroundings; ++step)
        shifted.push_back(late.data() + (margin + lag + step));
    Vector sums = dot_products({early.data()}, shifted, early.size(), nullptr, job);
    std::sort(sums.rbegin(), sums.rend());
    return std::max(sums[livelier_lags] / std::max(pairs + scatter_allowed * std::sqrt(pairs), 1.0),
                    1.0);
}

}  // namespace

void correct(Evidence& evidence, std::size_t covered, Job job) {
    const Pair pair = evidence.pair;
    auto& chance = evidence.null.chance;
    const std::size_t top = evidence.tops[evidence.top_view];
    const std::int64_t lag = evidence.lags[top];
    each_long_task(bundle, pair.length(), job.part(0.5), [&](std::size_t v, Job& task) {
        chance[v].mean *=
            variance_factor(pair, views[v], lag, evidence.curves.pairs[top].at[v], task);
    });
    // A cycle fits well at some lag in every period, so a finding must stand out from the lags
    // beside it. Where the surprises are mere errors of a forecast, they keep the cycle's time too.
    const bool determined = pair.x.is_determined() && pair.y.is_determined();
    if (!determined && !(may_ring(pair.x.columns[0], job) && may_ring(pair.y.columns[0], job)))
        return;
    const std::int64_t width =
        std::clamp(static_cast<std::int64_t>(covered), 2 * surroundings, widest_window);
    Lags lags;
    for (std::int64_t step = 0; step < width * windows_a_side * (determined ? 3 : 1); ++step)
        lags.insert(lags.end(), {lag - width - step, lag + width + step});
    PerView highest{};
    for (const Bundle& excess : curves_of(pair, sorted_lags(lags), job).excess) {
        for (std::size_t v = 0; v < bundle; ++v)
            highest[v] = std::max(highest[v], chance[v].evidence(excess.at[v]));
    }
    if (determined) highest.fill(*std::max_element(highest.begin(), highest.end()));
    const double needed = evidence.null.needed(usual_alpha);
    for (std::size_t v = 0; v < bundle; ++v)
        chance[v].worth = 1 / std::max(over_a_cycle * highest[v] / needed, 1.0);
}

}  // namespace recflow::detail
