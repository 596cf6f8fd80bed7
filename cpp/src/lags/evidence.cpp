#include "lags/evidence.hpp"

#include <algorithm>
#include <cmath>

#include "lags/corrections.hpp"
#include "lags/surrogates.hpp"

namespace recflow::detail {
namespace {

/// The surrogates do not cover the far lags, where cycles and large events line up more often than
/// theirs would. So those need up to this much more evidence, besides the log of their number.
constexpr double far_penalty = 10;
/// They add a twentieth to the chance of a false lag, so the surrogates cover as many lags more.
constexpr double covered = 1 + 1 / (2 * far_penalty);
/// A p-value above which, and a multiple of the needed evidence from which, nothing is corrected.
constexpr double corrected_below = 0.2;
constexpr double beyond_doubt = 20;

}  // namespace

Evidence::Evidence(Pair series, const Plan& plan, const LagOptions& options, Job job)
    : pair(series), lags(plan.lags), tested(lags.size() + 2), near(plan.near) {
    lags.insert(lags.begin(), lags.front() - 1);
    lags.push_back(lags.back() + 1);
    curves = curves_of(pair, lags, job.part(0.5));
    Lags all;
    Lags close;
    for (std::size_t place = 1; place + 1 < lags.size(); ++place) {
        tested[place] = curves.pairs[place].at[0] >= static_cast<float>(options.fewest_pairs);
        if (tested[place]) all.push_back(lags[place]);
        if (tested[place] && ratio(std::abs(lags[place]), near) <= covered)
            close.push_back(lags[place]);
    }
    if (all.empty()) return;
    if (close.empty()) close = all;
    null = phase_null(pair, close, options.surrogates, options.seed, job.part(0.8));
    needed = null.needed(options.alpha);
    weigh(job);
    const double doubted =
        std::max(ratio(corrected_below, plan.family), ratio(2, options.surrogates + 1));
    if (most() <= null.needed(doubted) || most() >= beyond_doubt * null.needed(usual_alpha)) return;
    correct(*this, close.size(), job);
    weigh(job);
}

void Evidence::weigh(const Job& job) {
    tops.fill(0);
    values.resize(lags.size());
    for (std::size_t place = 0; place < lags.size(); ++place) {
        job.poll_at(place);
        const double paid = penalty(lags[place]);
        for (std::size_t v = 0; v < views.size() && tested[place]; ++v) {
            values[place].at[v] =
                static_cast<float>(null.chance[v].evidence(curves.excess[place].at[v]) - paid);
            if (tops[v] == 0 || at(place, v) > most(v)) tops[v] = place;
        }
    }
    for (std::size_t v = 0; v < views.size(); ++v) top_view = most(v) > most() ? v : top_view;
}

std::size_t Evidence::best_view(std::size_t kind) const {
    std::size_t best = bundle;
    for (std::size_t v = 0; v < views.size(); ++v) {
        const bool wanted = views[v].x.kind == kind && views[v].y.kind == kind;
        if (wanted && (best == bundle || most(v) > most(best))) best = v;
    }
    return best;
}

double Evidence::penalty(std::int64_t lag) const {
    const double times = ratio(std::abs(lag), near);
    return times > 1 ? std::log(times) + far_penalty * (1 - 1 / (times * times)) : 0;
}

}  // namespace recflow::detail
