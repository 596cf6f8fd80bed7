#include "lags/naming.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace recflow::detail {
namespace {

/// The first views, which are plain correlations.
constexpr std::size_t linear_views = 2;
/// The first views, whose heights are about squared correlations of the values.
constexpr std::size_t coarse_views = 5;
/// Such a height is worth naming without evidence.
constexpr double fair_fit = 0.1;
/// Curves, being freer, reach a higher correlation than a line by chance: the line has this share.
constexpr double as_good = 0.85;
/// A close fit of the values needs only this share of the most evidence.
constexpr double bent_share = 1.0 / 3;
/// The coherence places the lag if it has so many times the evidence of the view.
constexpr double over_a_view = 1.5;
/// A view has singled out one lag if no other reaches this share of its height.
constexpr double singled_out = 0.1;
/// A lag stays plausible within so many standard errors of the best, if it has half of its height
/// or is within so much evidence.
constexpr double plausible_errors = 2.3;
constexpr double plausible_evidence = 5;
/// So does the top of a view that has this share of the most evidence.
constexpr double rival_share = 0.7;

// Values against surprises peak before the cause, by the leader's memory. But they alone show a
// leader without surprises, such as a map, in a follower that has nonlinear dynamics of its own.
double merit_of(const Signal& x, const Signal& y, const Evidence& evidence, std::size_t view) {
    const double most = evidence.at(evidence.top(view));
    const std::size_t pairing = views[view].pairing();
    if (pairing != 1 && pairing != 2) return most;
    const bool chaotic = (pairing == 1 ? x : y).is_determined() &&
                         (pairing == 1 ? y : x).columns()[0].own_past().curved > 0;
    return chaotic ? 2 * most : most / 2;
}

/// The most evidence wins. Without any, it is the closest fit of the values, if that is fair.
std::size_t naming_view(const Signal& x, const Signal& y, const Evidence& evidence) {
    std::size_t best = 0;
    for (std::size_t v = 1; v < views.size(); ++v) {
        if (merit_of(x, y, evidence, v) > merit_of(x, y, evidence, best)) best = v;
    }
    if (evidence.at(evidence.top()) > evidence.needed()) return best;
    double closest = fair_fit;
    for (std::size_t v = 0; v < coarse_views; ++v) {
        const double fit = evidence.height(evidence.top(v));
        if (fit > closest) best = v;
        closest = std::max(closest, fit);
    }
    return best;
}

/// The square of the sum of the products, over the sum of their squares. A spike in each series is
/// coherent at all frequencies, and a fault of the logger as often as an event. So a delay must
/// rest on enough rows to outweigh the evidence that the view has against it.
double rows_that_carry(const FittedPair& pair, std::int64_t lag) {
    const Samples& early = pair.values[lag < 0 ? 1 : 0];
    const Samples& late = pair.values[lag < 0 ? 0 : 1];
    double sum = 0;
    double squares = 1e-300;
    for (std::size_t t = 0, later = static_cast<std::size_t>(std::abs(lag)); later < late.size();
         ++t, ++later) {
        sum += early[t] * late[later];
        squares += std::pow(early[t] * late[later], 2);
    }
    return sum * sum / squares;
}

/// A straight line must give half of the variance that the best functions explain.
bool is_monotonic(const Fit& fit) {
    return 2 * fit.slope * fit.slope >= fit.correlation * fit.correlation;
}

Vector heights_in(const Evidence& evidence, std::size_t view) {
    Vector heights(evidence.lags().size());
    for (std::size_t place = 0; place < heights.size(); ++place)
        heights[place] = evidence.height({place, view});
    return heights;
}

}  // namespace

// Only hills' tops compete, so that the price moves no peak. Of equals, the nearest wins.
Curve::Curve(const Evidence& search, Vector all_heights, double worth)
    : heights(std::move(all_heights)), evidence(std::max(worth, 1.0)) {
    const Lags& lags = search.lags();
    for (std::size_t p = 0; p < lags.size(); ++p) heights[p] = search.tested(p) ? heights[p] : -1;
    double highest = -1;
    for (std::size_t p = 1; p + 1 < lags.size(); ++p) {
        const double height = heights[p] * kept(search.price(lags[p]));
        const double margin = std::abs(lags[p]) < std::abs(lags[top]) ? 1 - 1e-6 : 1 + 1e-6;
        if (heights[p] < std::max({heights[p - 1], heights[p + 1], 0.0}) ||
            height < highest * margin)
            continue;
        highest = height;
        top = p;
    }
}

Curve::Curve(const Evidence& search, std::size_t view)
    : Curve(search, heights_in(search, view), search.at(search.top(view))) {}

std::size_t best_view_of(const Evidence& evidence, std::size_t kind) {
    std::pair<double, std::size_t> best{-std::numeric_limits<double>::infinity(), 0};
    for (std::size_t v = 0; v < views.size(); ++v) {
        if (views[v].x.kind == kind && views[v].y.kind == kind)
            best = std::max(best, {evidence.at(evidence.top(v)), v});
    }
    return best.second;
}

Naming::Naming(const Signal& first, const Signal& second, const Evidence& search, const Job& job)
    : x(first),
      y(second),
      evidence(search),
      view(naming_view(x, y, evidence)),
      curve(evidence, view) {
    const double most = evidence.at(evidence.top());
    // Where a curve through the values leaves under half of what a straight line does, they name
    // the lag. Surprises and the coherence rest on linear filters, which would shift it.
    const std::size_t bent = best_view_of(evidence, Column::values);
    const Curve own(evidence, bent);
    const bool is_tried = bent > 0 && most > evidence.needed() && own.evidence > bent_share * most;
    if (is_tried) {
        fit = fit_at(x, y, evidence.lags()[own.top], bent, job);
        if (2 * (1 - fit.strength * fit.strength) < 1 - evidence.excess({own.top, 0})) {
            view = bent;
            curve = own;
            return;
        }
    }
    const double top = curve.heights[curve.top];
    const auto high = std::count_if(curve.heights.begin(), curve.heights.end(),
                                    [&](double height) { return height > singled_out * top; });
    if (high > 1 && x.columns().size() + y.columns().size() == 2 &&
        (most > evidence.needed() || top > fair_fit)) {
        Delay found = likeliest_delay(x.columns()[0], y.columns()[0], evidence, lag(), job);
        Vector squares(curve.heights.size());
        std::transform(found.correlations.begin(), found.correlations.end(), squares.begin(),
                       [](double r) { return r * r; });
        Curve placed(evidence, std::move(squares), found.information);
        const double against = evidence.at({curve.top, view}) - evidence.at({placed.top, view});
        const double carried = rows_that_carry(found.pair, evidence.lags()[placed.top]) /
                               std::min(1.0, rows_a_block / static_cast<double>(x.length()));
        // On a flat top, ranks are the steadier guide.
        const bool flat =
            placed.top != curve.top &&
            placed.heights[curve.top] > (1 - singled_out) * placed.heights[placed.top];
        if (!flat && found.information > over_a_view * std::max(most, 0.0) &&
            2 * carried > against) {
            curve = std::move(placed);
            delay = std::move(found);
        }
    }
    if (!is_tried || view != bent || curve.top != own.top) fit = fit_at(x, y, lag(), view, job);
    // Where the values agree faintly, and a straight line fits as well as any curves, the line
    // chooses between neighbouring lags with less noise.
    if (delay || view < linear_views || views[view].pairing() != 0 || fit.strength > close_fit ||
        std::abs(fit.slope) < as_good * fit.correlation)
        return;
    const std::size_t line = evidence.at(evidence.top(1)) > evidence.at(evidence.top(0)) ? 1 : 0;
    const Curve straight(evidence, heights_in(evidence, line), curve.evidence);
    if (std::abs(evidence.lags()[straight.top] - lag()) > 1) return;
    view = line;
    curve = straight;
    fit = fit_at(x, y, lag(), view, job);
}

Dependence Naming::dependence() const {
    const double slope = delay ? delay->correlations[curve.top] : fit.slope;
    const bool only_coherent = delay && evidence.at({curve.top, view}) <= evidence.needed();
    const bool monotonic = slope != 0 && (only_coherent || is_monotonic(fit));
    const double statistic = std::max(evidence.at(evidence.top()), 0.0);
    const Vector& null = evidence.null().highest();
    return {
        lag(),     fit.strength, monotonic ? (slope > 0 ? 1 : -1) : 0, pvalue_of(statistic, null),
        statistic, null};
}

FittedPair Naming::pair(const Job& job) const {
    if (delay) return delay->pair;
    FittedPair made{{}, {x.mask(views[view].pairing() / 2), y.mask(views[view].pairing() % 2)}};
    for (std::size_t side = 0; side < 2; ++side)
        made.values[side] =
            std::move(weighted_sums(fit.channels[side], {fit.weights[side]}, x.length(), job)[0]);
    return made;
}

Lags Naming::plausible(Job job) const {
    const Lags& lags = evidence.lags();
    const auto priced = [&](std::size_t p) {
        return curve.heights[p] * curve.kept(evidence.price(lags[p]));
    };
    const double least = std::min(1 - plausible_evidence / curve.evidence, 0.5) * priced(curve.top);
    Lags rivals;
    std::vector<std::size_t> places;
    for (std::size_t p = 0; p < lags.size(); ++p) {
        if (!evidence.tested(p) || (priced(p) < least && p != curve.top)) continue;
        rivals.push_back(lags[p]);
        places.push_back(p);
    }
    // On roots, the error of a correlation does not grow with its size.
    std::vector<Vector> parts(jackknife_parts + 1, Vector(rivals.size()));
    if (rivals.size() > 1 && delay) {
        parts = jackknife_of(delay->pair, rivals, job);
    } else if (rivals.size() > 1) {
        const auto excess = jackknife_of(x, y, rivals, job);
        for (std::size_t at = 0; at < parts.size() * rivals.size(); ++at) {
            const std::size_t k = at % rivals.size();
            parts[at / rivals.size()][k] = std::sqrt(excess[at / rivals.size()][k].at[view] *
                                                     evidence.trust({places[k], view}));
        }
    }
    const auto best =
        static_cast<std::size_t>(std::find(rivals.begin(), rivals.end(), lag()) - rivals.begin());
    Lags kept;
    for (std::size_t k = 0; k < rivals.size(); ++k) {
        const auto gap = [&](const Vector& roots) {
            return std::abs(roots[best]) * (1 - 1e-6) - std::abs(roots[k]);
        };
        if (gap(parts.back()) <= plausible_errors * jackknife_error(parts, gap))
            kept.push_back(rivals[k]);
    }
    const double enough = std::max(rival_share * merit_of(x, y, evidence, view), evidence.needed());
    for (std::size_t v = 0; v < views.size(); ++v) {
        if (merit_of(x, y, evidence, v) > enough) kept.push_back(lags[Curve(evidence, v).top]);
    }
    return sorted_lags(std::move(kept));
}

}  // namespace recflow::detail
