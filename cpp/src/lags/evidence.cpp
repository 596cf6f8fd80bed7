#include "lags/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lags/corrections.hpp"

namespace recflow::detail {
namespace {

/// Standard errors. Among thousands of lags, some line up two large events by chance.
constexpr double steady_from = 3.5;
/// A p-value above which, and a multiple of the needed evidence from which, no doubt matters.
constexpr double doubted_below = 0.2;
constexpr double beyond_doubt = 20;
/// A finding must beat what a cycle reaches on its own by so much.
constexpr double over_a_cycle = 1.3;

bool is_steady(const Signal& x, const Signal& y, std::int64_t lag, std::size_t view, double excess,
               Job job) {
    Vector roots;
    for (const auto& part : jackknife_of(x, y, {lag}, job))
        roots.push_back(std::sqrt(part[0].at[view]));
    return std::sqrt(excess) > steady_from * jackknife_error(roots);
}

}  // namespace

double jackknife_error(const Vector& estimates) {
    const auto count = static_cast<double>(estimates.size());
    const double mean = std::accumulate(estimates.begin(), estimates.end(), 0.0) / count;
    double squares = 0;
    for (const double estimate : estimates) squares += (estimate - mean) * (estimate - mean);
    return std::sqrt(squares * (count - 1) / count);
}

std::optional<Evidence> Evidence::of(const Signal& x, const Signal& y, const Plan& plan,
                                     const LagOptions& options, Job job) {
    Lags lags{plan.lags.front() - 1};
    lags.insert(lags.end(), plan.lags.begin(), plan.lags.end());
    lags.push_back(plan.lags.back() + 1);
    Curves curves = curves_of(x, y, lags, job.part(0.5));
    std::vector<bool> tested(lags.size());
    Lags near;
    Lags all;
    for (std::size_t place = 1; place + 1 < lags.size(); ++place) {
        tested[place] = curves.pairs[place][0] >= static_cast<float>(options.fewest_pairs);
        if (!tested[place]) continue;
        all.push_back(lags[place]);
        if (!plan.near || std::abs(lags[place]) <= *plan.near) near.push_back(lags[place]);
    }
    if (all.empty()) return std::nullopt;
    const PhaseNull null = phase_null(x, y, near.empty() ? all : near, options.surrogates,
                                      options.seed, job.part(0.8));
    Evidence made(std::move(lags), std::move(tested), std::move(curves), NullModel(x, y, null),
                  plan, options);
    if (near.empty()) made.near_.reset();
    made.settle(x, y, (near.empty() ? all : near).size(), plan.family, job);
    return made;
}

Evidence::Evidence(Lags lags, std::vector<bool> tested, Curves curves, NullModel chance,
                   const Plan& plan, const LagOptions& options)
    : lags_(std::move(lags)),
      tested_(std::move(tested)),
      curves_(std::move(curves)),
      null_(std::move(chance)),
      near_(plan.near),
      far_cost_(std::log(std::max(plan.far_per_near, 1.0))),
      needed_(null_.needed(options.alpha)),
      evidence_(lags_.size()) {}

std::pair<Peak, Peak> Evidence::weigh(const Job& job) {
    Peak near;
    Peak far;
    for (std::size_t place = 0; place < lags_.size(); ++place) {
        job.poll_at(place);
        Peak& top = is_far(lags_[place]) ? far : near;
        for (std::size_t view = 0; view < views.size() && tested_[place]; ++view) {
            const Peak at{place, view};
            evidence_[place].at[view] =
                static_cast<float>(null_.evidence(view, excess(at) * overlap(at)));
            if (alone(at) > alone(top)) top = at;
        }
    }
    return {near, far};
}

void Evidence::settle(const Signal& x, const Signal& y, std::size_t covered, std::size_t family,
                      Job job) {
    auto [near, far] = weigh(job);
    const Peak top = counted(far) > counted(near) ? far : near;
    const bool passed = significant(top);
    const double doubted = std::max(doubted_below / static_cast<double>(family),
                                    2 / static_cast<double>(null_.highest().size() + 1));
    const double usual = null_.needed(0.05);
    if (counted(top) > null_.needed(doubted) && counted(top) < beyond_doubt * usual) {
        Window window{lags_[top.place], covered, curves_.pairs[top.place]};
        null_.widen(scatter_factors(x, y, window, job));
        if (std::isfinite(usual))
            null_.devalue(evidence_beside(x, y, window, null_, job.part(0.8)),
                          usual / over_a_cycle);
        std::tie(near, far) = weigh(job);
    }
    trusts_far_lags_ =
        significant(far) && is_steady(x, y, lags_[far.place], far.view, excess(far), job);
    statistic_ = std::max(alone(near), trusts_far_lags_ ? counted(far) : 0);
    overruled_ = passed && statistic_ <= needed_;
}

double Evidence::counted(Peak at) const {
    return is_far(lags_[at.place]) ? (alone(at) - far_cost_) / 2 : alone(at);
}

double Evidence::overlap(Peak at) const {
    return null_.overlap(at.view, curves_.pairs[at.place][views[at.view].pairing()]);
}

double Evidence::score(Peak at) const {
    const double mean = null_.mean(at.view);
    return mean > 0 ? (excess(at) * overlap(at) / mean - 1) * std::sqrt(null_.freedom(at.view) / 2)
                    : 0;
}

double Evidence::level(std::size_t view, bool far) const {
    return null_.excess_at(view, far ? 2 * needed_ + far_cost_ : needed_);
}

}  // namespace recflow::detail
