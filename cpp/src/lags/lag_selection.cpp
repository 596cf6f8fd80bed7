#include "lags/lag_selection.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace recflow::detail {
namespace {

/// The first views are plain correlations, and the heights of the next are about their squares too.
constexpr std::size_t linear_views = 2;
constexpr std::size_t coarse_views = 5;
/// From this squared correlation on, a lag is reported even if it is not significant.
constexpr double fair_fit = 0.1;
/// The coherence places the lag if it has so many times the evidence of the view, unless that has
/// singled out one lag: no other reaches this share of its height.
constexpr double over_a_view = 1.5;
constexpr double singled_out = 0.1;
/// A close, curved fit of the values needs only this share of the most evidence, if it leaves less
/// than this share of the variance that a straight line leaves.
constexpr double bent_share = 0.5;
constexpr double bent_residual_share = 0.5;
/// A lag with this share of the best one's height stays plausible within so many standard errors.
constexpr double plausible_height_share = 0.5;
constexpr double plausible_errors = 2;
/// So does the top of a view that has this share of the most evidence.
constexpr double rival_share = 0.5;
/// The evidence of values against surprises counts for so much: with a chaotic leader, and without.
constexpr double mixed_weight_if_chaotic = 2;
constexpr double mixed_weight = 0.5;
/// Heights that differ by less are equal but for rounding.
constexpr double rounding = 1e-6;

// Values against surprises peak before the cause, by the leader's memory. But they alone show a
// leader without surprises, such as a map, in a follower that has nonlinear dynamics of its own.
double merit_of(const Evidence& evidence, std::size_t view) {
    if (views[view].x.layer() == views[view].y.layer()) return evidence.most(view);
    const std::size_t leader = views[view].x.layer();
    const bool chaotic = evidence.pair[leader].is_determined() &&
                         evidence.pair[1 - leader].columns[0].own_past().curved > 0;
    return evidence.most(view) * (chaotic ? mixed_weight_if_chaotic : mixed_weight);
}

/// The most evidence wins. Without any, it is the closest fit of the values, if that is fair.
std::size_t selected_view(const Evidence& evidence) {
    std::size_t best = 0;
    for (std::size_t v = 1; v < views.size(); ++v) {
        if (merit_of(evidence, v) > merit_of(evidence, best)) best = v;
    }
    double closest = fair_fit;
    for (std::size_t v = 0; v < coarse_views && !evidence.passes(); ++v) {
        const double fit = evidence.curves.heights[evidence.tops[v]].at[v];
        if (fit > closest) best = v;
        closest = std::max(closest, fit);
    }
    return best;
}

Vector heights_in(const Evidence& evidence, std::size_t view) {
    Vector heights;
    for (const Bundle& all : evidence.curves.heights) heights.push_back(all.at[view]);
    return heights;
}

}  // namespace

// Only hills' tops compete, so that the penalty moves no peak. Of equals, the nearest wins.
Curve::Curve(const Evidence& search, Vector all_heights, double worth)
    : heights(std::move(all_heights)), evidence(std::max(worth, 1.0)) {
    const Lags& lags = search.lags;
    const auto at = [&](std::size_t p) { return search.tested[p] ? heights[p] : -1; };
    double highest = -1;
    for (std::size_t p = 1; p + 1 < lags.size(); ++p) {
        const double height = heights[p] * kept(search.penalty(lags[p]));
        const double margin = std::abs(lags[p]) < std::abs(lags[top]) ? 1 - rounding : 1 + rounding;
        if (at(p) < std::max({at(p - 1), at(p + 1), 0.0}) || height < highest * margin) continue;
        highest = height;
        top = p;
    }
}

Curve::Curve(const Evidence& search, std::size_t view)
    : Curve(search, heights_in(search, view), search.most(view)) {}

LagSelection::LagSelection(const Evidence& search, const Job& job)
    : evidence(search), view(selected_view(evidence)), curve(evidence, view) {
    if (takes_bent_values(job)) return;
    try_coherence(job);
    fit = fit_at(evidence.pair, lag(), view, job);
    // A straight line chooses between neighbouring lags with less noise than curves do.
    const bool curved = !delay && view >= linear_views && views[view].is_of_values();
    if (!curved || fit.strength > close_fit || !fit.is_monotonic()) return;
    view = evidence.most(1) > evidence.most(0) ? 1 : 0;
    curve = Curve(evidence, heights_in(evidence, view), curve.evidence);
    fit = fit_at(evidence.pair, lag(), view, job);
}

// The values name the lag of a close response that is far from linear. Surprises and the coherence
// rest on linear filters, which would shift it.
bool LagSelection::takes_bent_values(const Job& job) {
    const std::size_t bent = evidence.best_view(Column::values);
    if (bent == 0 || !evidence.passes() || evidence.most(bent) <= bent_share * evidence.most())
        return false;
    Curve own(evidence, bent);
    fit = fit_at(evidence.pair, evidence.lags[own.top], bent, job);
    if (1 - fit.strength * fit.strength >= bent_residual_share * (1 - fit.line * fit.line))
        return false;
    view = bent;
    curve = std::move(own);
    return true;
}

// A spike is a fault of the logger as often as an event. So a delay must rest on enough rows to
// outweigh the evidence that the view has against it. On a flat top, ranks are the steadier guide.
void LagSelection::try_coherence(const Job& job) {
    const double top = curve.heights[curve.top];
    const std::size_t columns = evidence.pair.x.columns.size() + evidence.pair.y.columns.size();
    const auto is_high = [&](double height) { return height > singled_out * top; };
    if (columns > 2 || (!evidence.passes() && top <= fair_fit) ||
        std::count_if(curve.heights.begin(), curve.heights.end(), is_high) <= 1)
        return;
    Delay found = likeliest_delay(evidence, lag(), job);
    if (found.information <= over_a_view * std::max(evidence.most(), 0.0)) return;
    Vector squares = found.correlations;
    for (double& r : squares) r *= r;
    Curve placed(evidence, std::move(squares), found.information);
    const bool flat = placed.top != curve.top &&
                      placed.heights[curve.top] > (1 - singled_out) * placed.heights[placed.top];
    if (flat || 2 * found.rows <= evidence.at(curve.top, view) - evidence.at(placed.top, view))
        return;
    curve = std::move(placed);
    delay = std::move(found);
}

Dependence LagSelection::dependence() const {
    const double slope = delay ? delay->correlations[curve.top] : fit.slope;
    const bool only_coherent = delay && evidence.at(curve.top, view) <= evidence.needed;
    int sign = 0;
    if (slope != 0 && (only_coherent || fit.is_monotonic())) sign = slope > 0 ? 1 : -1;
    const double statistic = std::max(evidence.most(), 0.0);
    const Vector& null = evidence.null.highest;
    return {lag(), fit.strength, sign, pvalue_of(statistic, null), statistic, null};
}

// A lag stays if it is not twenty times less likely than the best, where the evidence can tell; if
// its correlation is within the scatter of the best one's; or if a rival view peaks there.
Lags LagSelection::plausible(const FittedPair& pair, const Job& job) const {
    const Lags& lags = evidence.lags;
    const auto penalized = [&](std::size_t p) {
        return curve.heights[p] * curve.kept(evidence.penalty(lags[p]));
    };
    const bool tells = evidence.passes() || fit.strength < close_fit;
    Lags kept{lag()};
    Lags rivals;
    std::size_t best = 0;
    for (std::size_t p = 0; p < lags.size(); ++p) {
        if (!evidence.tested[p]) continue;
        if (p == curve.top) best = rivals.size();
        if (tells &&
            penalized(p) >= penalized(curve.top) * (1 + std::log(usual_alpha) / curve.evidence))
            kept.push_back(lags[p]);
        if (penalized(p) >= plausible_height_share * penalized(curve.top))
            rivals.push_back(lags[p]);
    }
    const Jackknife scatter(pair, rivals, job);
    for (std::size_t k = 0; k < rivals.size(); ++k) {
        const auto gap = [&](const Vector& r) { return std::abs(r[best]) - std::abs(r[k]); };
        if (gap(scatter.whole()) <= plausible_errors * scatter.error(gap) + rounding)
            kept.push_back(rivals[k]);
    }
    const double enough = std::max(rival_share * merit_of(evidence, view), evidence.needed);
    for (std::size_t v = 0; v < views.size(); ++v) {
        if (merit_of(evidence, v) > enough) kept.push_back(lags[Curve(evidence, v).top]);
    }
    return sorted_lags(std::move(kept));
}

}  // namespace recflow::detail
