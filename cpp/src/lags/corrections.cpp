#include "lags/corrections.hpp"

#include <algorithm>
#include <cmath>

namespace recflow::detail {
namespace {

/// Two days of hours, or four years of months.
constexpr std::size_t lags_round_a_finding = 49;
constexpr std::size_t narrowest_window = 41;
constexpr std::size_t widest_window = 401;
constexpr std::int64_t windows_a_side = 4;

/// Its surprises are the errors of the forecast, and keep the time of its cycle.
bool is_determined(const Signal& series) {
    return std::all_of(series.columns().begin(), series.columns().end(),
                       [](const Column& column) { return column.is_determined(); });
}

PerView highest_evidence(const Signal& x, const Signal& y, const Lags& lags,
                         const NullModel& chance, Job job) {
    const Curves curves = curves_of(x, y, lags, job);
    PerView highest{};
    for (std::size_t v = 0; v < views.size(); ++v) {
        for (std::size_t place = 0; place < lags.size(); ++place) {
            highest[v] = std::max(highest[v],
                                  curves.excess[place].at[v] *
                                      chance.overlap(v, curves.pairs[place][views[v].pairing()]));
        }
        highest[v] = chance.evidence(v, highest[v]);
    }
    return highest;
}

}  // namespace

PerView scatter_factors(const Signal& x, const Signal& y, const Window& window, const Job& job) {
    const auto spreads = joint_spreads(x, y, window.middle - std::int64_t{lags_round_a_finding / 2},
                                       lags_round_a_finding, job);
    PerView factors;
    Samples values(spreads.size());
    for (std::size_t v = 0; v < views.size(); ++v) {
        std::transform(spreads.begin(), spreads.end(), values.begin(),
                       [v](const Bundle& spread) { return spread.at[v]; });
        std::sort(values.begin(), values.end());
        const double pairs = std::max(window.pairs[views[v].pairing()], 1.0F);
        // The root allows for this estimate's own scatter.
        factors[v] = std::max(values[values.size() * 9 / 10] / (pairs + std::sqrt(pairs) / 2), 1.0);
    }
    return factors;
}

PerView evidence_beside(const Signal& x, const Signal& y, const Window& window,
                        const NullModel& chance, Job job) {
    const auto width =
        static_cast<std::int64_t>(std::clamp(window.lags, narrowest_window, widest_window));
    const std::int64_t furthest = static_cast<std::int64_t>(x.length()) / 2;
    const bool determined = is_determined(x) && is_determined(y);
    const std::int64_t steps = width * windows_a_side * (determined ? 3 : 1);
    PerView highest{};
    Vector sides;
    for (const std::int64_t sign : {-1, 1}) {
        Lags lags;
        for (std::int64_t step = 0; step < steps; ++step) {
            const std::int64_t lag = window.middle + sign * (3 * width / 4 + step);
            if (std::abs(lag) <= furthest) lags.push_back(lag);
        }
        if (lags.empty()) return {};
        std::sort(lags.begin(), lags.end());
        const PerView side = highest_evidence(x, y, lags, chance, job.part(0.5));
        for (std::size_t v = 0; v < views.size(); ++v) highest[v] = std::max(highest[v], side[v]);
        sides.push_back(*std::max_element(side.begin(), side.end()));
    }
    const double more_lags =
        std::log(std::max(static_cast<double>(width) / static_cast<double>(window.lags), 1.0));
    const auto [lesser, greater] = std::minmax(sides[0], sides[1]);
    if (determined) {
        highest.fill(greater);
    } else if (lesser <= chance.needed(0.1) + more_lags) {  // a second lag shows on one side only
        highest.fill(0);
    }
    return highest;
}

}  // namespace recflow::detail
