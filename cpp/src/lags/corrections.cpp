#include "lags/corrections.hpp"

#include <algorithm>
#include <cmath>

#include "columns/rhythms.hpp"

namespace recflow::detail {
namespace {

/// Two days of hours, or four years of months.
constexpr std::size_t lags_round_a_finding = 49;
constexpr std::int64_t windows_a_side = 4;
/// A finding must beat what a cycle reaches on its own by so much.
constexpr double over_a_cycle = 1.4;

/// The variance of a sum of x(t) y(t + lag) is the sum of x(t)^2 y(t + lag)^2. For each view, how
/// many times that of the surrogates it is, at the worst tenth of the lags round the finding.
PerView scatter_factors(const Signal& x, const Signal& y, const Window& window, const Job& job) {
    auto spreads = joint_spreads(x, y, window.middle - std::int64_t{lags_round_a_finding / 2},
                                 lags_round_a_finding, job);
    PerView factors;
    for (std::size_t v = 0; v < views.size(); ++v) {
        std::sort(spreads.begin(), spreads.end(),
                  [v](const Bundle& a, const Bundle& b) { return a.at[v] > b.at[v]; });
        const double pairs = std::max(window.pairs[views[v].pairing()], 1.0F);
        // The root allows for this estimate's own scatter.
        factors[v] =
            std::max(spreads[spreads.size() / 10].at[v] / (pairs + std::sqrt(pairs) / 2), 1.0);
    }
    return factors;
}

/// A cycle fits well at some lag in every period. For each view, the evidence that it reaches
/// beside the window; 0 if that is no more than by chance.
PerView evidence_beside(const Signal& x, const Signal& y, const Window& window,
                        const NullModel& null, Job job) {
    const auto width = static_cast<std::int64_t>(std::clamp<std::size_t>(window.lags, 41, 401));
    // The surprises of such series are the errors of their forecasts, and keep the cycle's time.
    const bool determined = x.is_determined() && y.is_determined();
    PerView highest{};
    double sides[2] = {};
    for (const std::int64_t side : {0, 1}) {
        Lags lags;
        for (std::int64_t step = 0; step < width * windows_a_side * (determined ? 3 : 1); ++step) {
            const std::int64_t lag = window.middle + (2 * side - 1) * (3 * width / 4 + step);
            if (2 * static_cast<std::size_t>(std::abs(lag)) <= x.length()) lags.push_back(lag);
        }
        std::sort(lags.begin(), lags.end());
        const Curves curves = curves_of(x, y, lags, job.part(0.5));
        for (std::size_t v = 0; v < views.size(); ++v) {
            double most = 0;
            for (std::size_t p = 0; p < lags.size(); ++p)
                most = std::max(most, curves.excess[p].at[v] *
                                          null.overlap(v, curves.pairs[p][views[v].pairing()]));
            highest[v] = std::max(highest[v], null.evidence(v, most));
            sides[side] = std::max(sides[side], null.evidence(v, most));
        }
    }
    const double more_lags =
        std::log(std::max(static_cast<double>(width) / static_cast<double>(window.lags), 1.0));
    // A second true lag shows on one side only, and is no cycle.
    const bool cycles =
        main_period(x.columns()[0], job) > 0 && main_period(y.columns()[0], job) > 0;
    if (!cycles && std::min(sides[0], sides[1]) <= null.needed(2 * usual_alpha) + more_lags)
        highest.fill(0);
    if (determined) highest.fill(std::max(sides[0], sides[1]));
    return highest;
}

}  // namespace

void correct(NullModel& null, const Signal& x, const Signal& y, const Window& window, Job job) {
    null.widen(scatter_factors(x, y, window, job));
    if (std::isfinite(null.needed(usual_alpha)))
        null.devalue(evidence_beside(x, y, window, null, job),
                     null.needed(usual_alpha) / over_a_cycle);
}

}  // namespace recflow::detail
