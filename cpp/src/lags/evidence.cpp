#include "lags/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "lags/corrections.hpp"

namespace recflow::detail {
namespace {

/// The surrogates do not cover the far lags, where cycles and large events line up more often than
/// theirs would. So those need up to this much more evidence, besides the log of their number.
constexpr double far_price = 10;
/// They add a twentieth to the chance of a false lag, so the surrogates cover as many lags more.
constexpr double covered = 1 + 1 / (2 * far_price);
/// A p-value above which, and a multiple of the needed evidence from which, no correction matters.
constexpr double corrected_below = 0.2;
constexpr double beyond_doubt = 20;

}  // namespace

std::optional<Evidence> Evidence::of(const Signal& x, const Signal& y, Plan plan,
                                     const LagOptions& options, Job job) {
    Lags lags = std::move(plan.lags);
    lags.insert(lags.begin(), lags.front() - 1);
    lags.push_back(lags.back() + 1);
    Curves curves = curves_of(x, y, lags, job.part(0.5));
    std::vector<bool> tested(lags.size());
    Lags near;
    Lags all;
    for (std::size_t place = 1; place + 1 < lags.size(); ++place) {
        tested[place] = curves.pairs[place][0] >= static_cast<float>(options.fewest_pairs);
        if (tested[place]) all.push_back(lags[place]);
        if (tested[place] && static_cast<double>(std::abs(lags[place])) <= covered * plan.near)
            near.push_back(lags[place]);
    }
    if (all.empty()) return std::nullopt;
    if (near.empty()) near = all;
    const NullModel null(x, y,
                         phase_null(x, y, near, options.surrogates, options.seed, job.part(0.8)));
    Evidence made(std::move(lags), std::move(tested), std::move(curves), null, plan.near,
                  options.alpha);
    made.weigh(job);
    const Peak top = made.top();
    const double doubted = std::max(corrected_below / static_cast<double>(plan.family),
                                    2 / static_cast<double>(options.surrogates + 1));
    if (made.at(top) > null.needed(doubted) &&
        made.at(top) < beyond_doubt * null.needed(usual_alpha)) {
        correct(made.null_, x, y,
                {made.lags_[top.place], near.size(), made.curves_.pairs[top.place]}, job);
        made.weigh(job);
    }
    return made;
}

Evidence::Evidence(Lags lags, std::vector<bool> tested, Curves curves, NullModel null, double near,
                   double alpha)
    : lags_(std::move(lags)),
      tested_(std::move(tested)),
      curves_(std::move(curves)),
      null_(std::move(null)),
      near_(near),
      needed_(null_.needed(alpha)),
      evidence_(lags_.size()) {}

void Evidence::weigh(const Job& job) {
    tops_.fill(0);
    for (std::size_t place = 0; place < lags_.size(); ++place) {
        job.poll_at(place);
        const double paid = price(lags_[place]);
        for (std::size_t view = 0; view < views.size() && tested_[place]; ++view) {
            const Peak peak{place, view};
            evidence_[place].at[view] =
                static_cast<float>(null_.evidence(view, excess(peak) * overlap(peak)) - paid);
            if (tops_[view] == 0 || at(peak) > at(top(view))) tops_[view] = place;
        }
    }
}

double Evidence::price(std::int64_t lag) const {
    const double ratio = static_cast<double>(std::abs(lag)) / near_;
    return ratio > 1 ? std::log(ratio) + far_price * (1 - 1 / (ratio * ratio)) : 0;
}

Peak Evidence::top() const {
    Peak best = top(0);
    for (std::size_t view = 1; view < views.size(); ++view)
        best = at(top(view)) > at(best) ? top(view) : best;
    return best;
}

double Evidence::overlap(Peak peak) const {
    return null_.overlap(peak.view, curves_.pairs[peak.place][views[peak.view].pairing()]);
}

}  // namespace recflow::detail
