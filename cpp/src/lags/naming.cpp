#include "lags/naming.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lags/lead.hpp"
#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// Standard errors by which a lag may trail the best and stay plausible.
constexpr double plausible_within = 2.3;
/// The first views, whose heights are about squared correlations of the values.
constexpr std::size_t coarse_views = 5;
/// Such heights: one that is worth naming without evidence, and one that is so at a far lag too.
constexpr double fair_fit = 0.25;
constexpr double close_fit = 0.64;
/// The share of its variance that a smooth series' own past leaves.
constexpr double smooth_below = 0.05;

bool is_in_play(const Evidence& evidence, Peak at) {
    if (!evidence.tested(at.place)) return false;
    if (!evidence.is_far(evidence.lags()[at.place]) || evidence.significant(at)) return true;
    return at.view < coarse_views && evidence.statistic() <= evidence.needed() &&
           evidence.height(at) > close_fit;
}

/// The view's highest lag in play, or the top of the hill that it is on. Of equals, the nearest.
Peak top_of(const Evidence& evidence, std::size_t view) {
    const Lags& lags = evidence.lags();
    const auto height = [&](std::size_t place) {
        return evidence.tested(place) ? evidence.height({place, view}) : -1;
    };
    std::size_t top = 0;
    for (std::size_t place = 1; place < lags.size(); ++place) {
        const double margin = std::abs(lags[place]) < std::abs(lags[top]) ? 1 - 1e-6 : 1 + 1e-6;
        if (is_in_play(evidence, {place, view}) && height(place) >= height(top) * margin)
            top = place;
    }
    const auto outward = [&] { return lags[top] > 0 ? top + 1 : top - 1; };
    while (evidence.is_far(lags[outward()]) && height(outward()) > height(top) * (1 + 1e-6))
        top = outward();
    return {top, view};
}

/// Its highest evidence, at the lags that may decide which view is heeded.
double weight_of(const Evidence& evidence, std::size_t view) {
    double most = 0;
    for (std::size_t place = 0; place < evidence.lags().size(); ++place) {
        const bool heeded = !evidence.is_far(evidence.lags()[place]) ||
                            (evidence.trusts_far_lags() && evidence.significant({place, view}));
        if (heeded) most = std::max(most, evidence.alone({place, view}));
    }
    return most;
}

enum class Kind { values, surprises, changes };

Kind kind_of(const View& view) {
    return view.layer() == Layer::values ? Kind::values
           : view.x.of_changes           ? Kind::changes
                                         : Kind::surprises;
}

/// Of one kind of view, or of all.
PerView weights_in(const Evidence& evidence, std::optional<Kind> kind) {
    PerView weights{};
    for (std::size_t v = 0; v < views.size(); ++v)
        weights[v] = !kind || kind_of(views[v]) == kind ? weight_of(evidence, v) : -1;
    return weights;
}

double most_of(const PerView& weights) { return *std::max_element(weights.begin(), weights.end()); }

// Of the views with about the most evidence, the one that stands the most deviations above chance:
// that favours views of few features, whose peaks are the steadiest. The values of one series smear
// a response by their memory, so surprises on both sides come first.
Peak heeded_among(const Evidence& evidence, const PerView& weights) {
    const double most = most_of(weights);
    const double enough =
        most > evidence.needed() ? std::max(most / 2, evidence.needed()) : most / 2;
    std::pair<bool, double> highest{false, -std::numeric_limits<double>::infinity()};
    Peak best;
    for (std::size_t v = 0; v < views.size(); ++v) {
        if (weights[v] < enough) continue;
        const Peak top = top_of(evidence, v);
        const std::pair rank{views[v].x.layer == views[v].y.layer, evidence.score(top)};
        if (rank > highest) best = top;
        highest = std::max(highest, rank);
    }
    return best;
}

std::optional<Peak> fitting_values(const Evidence& evidence) {
    std::optional<Peak> best;
    double highest = fair_fit;
    for (std::size_t v = 0; v < coarse_views; ++v) {
        const Peak top = top_of(evidence, v);
        const double fit = evidence.excess(top) * evidence.overlap(top);
        if (fit > highest) best = top;
        highest = std::max(highest, fit);
    }
    return best;
}

/// Whether the first lag adds under a tenth of what the second does, each given the other.
bool gives_way(const Search& search, Peak first, Peak second, const Job& job) {
    const auto [x, y] = search.columns(first, job);
    const auto evidence_for = [&, x = x, y = y](std::int64_t lag, std::int64_t known) {
        Lead lead(*x, *y, lag == 0 ? known > 0 : lag > 0, std::max(std::abs(lag), std::abs(known)),
                  job);
        lead.know(known);
        return lead.gain_at(lag).evidence;
    };
    const double rival = evidence_for(search.lag(second), search.lag(first));
    return rival > search.evidence.needed() &&
           evidence_for(search.lag(first), search.lag(second)) < rival / 10;
}

/// The best place and those of views that are about as sure, since a function of a smooth series
/// can pass for another, a step away. Real surprises on both sides leave no such doubt.
std::vector<std::size_t> rival_tops(const Search& search, Peak best, const Job& job) {
    const Evidence& evidence = search.evidence;
    std::vector<std::size_t> places{best.place};
    const View& heeded = views[best.view];
    const auto [x, y] = search.columns(best, job);
    const bool surprising = std::min(x->unexplained(), y->unexplained()) > smooth_below;
    if (surprising && kind_of(heeded) == Kind::surprises && heeded.x.layer == heeded.y.layer)
        return places;
    for (std::size_t v = 0; v < views.size(); ++v) {
        const Peak top = top_of(evidence, v);
        const bool near = std::abs(evidence.lags()[top.place] - evidence.lags()[best.place]) <= 2;
        if (near && evidence.significant(top) && evidence.alone(top) > 0.7 * evidence.alone(best))
            places.push_back(top.place);
    }
    return places;
}

/// The least odds, with evidence as their log, of the lags that hold all but 0.5% between them.
double least_evidence_in_the_running(const Evidence& evidence, std::size_t view) {
    Vector sorted;
    for (std::size_t place = 0; place < evidence.lags().size(); ++place) {
        if (is_in_play(evidence, {place, view})) sorted.push_back(evidence.alone({place, view}));
    }
    std::sort(sorted.begin(), sorted.end());
    Vector sums(sorted.size());
    std::transform(sorted.begin(), sorted.end(), sums.begin(),
                   [&](double value) { return std::exp(value - sorted.back()); });
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    return sorted[static_cast<std::size_t>(
        std::lower_bound(sums.begin(), sums.end(), 0.005 * sums.back()) - sums.begin())];
}

}  // namespace

std::pair<const Column*, const Column*> Search::columns(Peak at, const Job& job) const {
    std::pair<std::size_t, std::size_t> places{0, 0};
    if (x.columns().size() + y.columns().size() > 2)
        places = fit_at(x, y, lag(at), Job(job).part(0)).columns[at.view];
    return {&x.columns()[places.first], &y.columns()[places.second]};
}

Peak sighting_of_surprises(const Evidence& evidence) {
    return heeded_among(evidence, weights_in(evidence, Kind::surprises));
}

Peak best_sighting(const Search& search, const Job& job) {
    const Evidence& evidence = search.evidence;
    const double notable = std::min(evidence.needed(), evidence.null().needed(0.05));
    if (evidence.statistic() <= notable) {
        if (const auto fitting = fitting_values(evidence)) return *fitting;
    }
    // Changes move half of a response one step early, but values against surprises smear it more.
    const View& surprising = views[sighting_of_surprises(evidence).view];
    const Kind halved = surprising.x.layer == surprising.y.layer ? Kind::changes : Kind::surprises;
    const bool rivals = std::min(most_of(weights_in(evidence, Kind::changes)),
                                 most_of(weights_in(evidence, Kind::surprises))) > notable;
    std::vector<std::pair<double, Peak>> named;
    for (const Kind kind : {Kind::values, Kind::surprises, Kind::changes}) {
        const PerView weights = weights_in(evidence, kind);
        if (most_of(weights) > notable)
            named.emplace_back(most_of(weights) / (rivals && kind == halved ? 2 : 1),
                               heeded_among(evidence, weights));
    }
    if (named.empty()) return heeded_among(evidence, weights_in(evidence, std::nullopt));
    named = sorted_by(named, [&](std::size_t p) { return -named[p].first; });
    Peak best = named[0].second;
    for (const auto& rival : named) {
        if (rival.second.place != best.place && gives_way(search, best, rival.second, job))
            best = rival.second;
    }
    return best;
}

std::vector<std::size_t> plausible_places(const Search& search, Peak best, Job job) {
    const Evidence& evidence = search.evidence;
    // Where a close fit is no evidence, the surrogates share the series' cycle. It still shows
    // which lags fit.
    const Vector& null = evidence.null().highest();
    const std::optional<Peak> fit = fitting_values(evidence);
    const bool cycles =
        fit && evidence.statistic() <= 2 * *std::max_element(null.begin(), null.end());
    const Peak cycle = fit.value_or(best);
    const double least = least_evidence_in_the_running(evidence, best.view);
    std::vector<Peak> rivals;
    Lags lags;
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < evidence.lags().size(); ++place) {
        const Peak at{place, best.view};
        const bool running =
            is_in_play(evidence, at) && (evidence.alone(at) >= least || evidence.significant(at));
        const bool fitting = cycles && is_in_play(evidence, {place, cycle.view});
        const bool on_the_slope = evidence.is_far(search.lag(best)) && evidence.tested(place) &&
                                  evidence.alone(at) >= least;
        if (running || on_the_slope) rivals.push_back(at);
        if (fitting) rivals.push_back({place, cycle.view});
        if (running || on_the_slope || fitting || place == best.place ||
            (cycles && place == cycle.place)) {
            places.push_back(place);
            lags.push_back(search.lag(at));
        }
    }
    std::vector<std::size_t> kept = rival_tops(search, best, job);
    if (places.size() == 1) rivals.clear();
    const auto parts = jackknife_of(search.x, search.y, rivals.empty() ? Lags{} : lags, job);
    // On roots, the error of a correlation does not grow with its size.
    const auto root = [&](std::size_t part, Peak at) {
        const auto row = static_cast<std::size_t>(
            std::lower_bound(places.begin(), places.end(), at.place) - places.begin());
        return std::sqrt(parts[part][row].at[at.view] * evidence.trust(at));
    };
    Vector gaps(parts.size());
    for (const Peak at : rivals) {
        const Peak top = at.view == best.view ? best : cycle;
        for (std::size_t part = 0; part < parts.size(); ++part)
            gaps[part] = root(part, top) - root(part, at);
        const double gap =
            std::sqrt(evidence.height(top)) * (1 - 1e-6) - std::sqrt(evidence.height(at));
        if (gap <= plausible_within * jackknife_error(gaps)) kept.push_back(at.place);
    }
    std::sort(kept.begin(), kept.end());
    kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
    return kept;
}

Peak nearest_hill(const Evidence& evidence, Peak best, const std::vector<std::size_t>& plausible) {
    const auto height = [&](std::size_t place) { return evidence.height({place, best.view}); };
    const auto distance = [&](std::size_t place) { return std::abs(evidence.lags()[place]); };
    while (evidence.is_far(evidence.lags()[best.place])) {
        std::optional<std::size_t> nearer;
        for (const std::size_t place : plausible) {
            const bool hill = height(place) >= std::max(height(place - 1), height(place + 1));
            if (hill && 2 * distance(place) < distance(best.place) &&
                (!nearer || height(place) > height(*nearer)))
                nearer = place;
        }
        if (!nearer) break;
        best.place = *nearer;
    }
    return best;
}

Dependence dependence_at(const Search& search, Peak best, Job job) {
    const Fit fit = fit_at(search.x, search.y, search.lag(best), job);
    const double slope = fit.slope[views[best.view].pairing()];
    Dependence found;
    found.best = search.lag(best);
    found.strength = fit.highest();
    found.sign = std::abs(slope) < 0.7 * fit.strength[best.view] || slope == 0 ? 0
                 : slope > 0                                                   ? 1
                                                                               : -1;
    found.statistic = search.evidence.statistic();
    found.null_distribution = search.evidence.null().highest();
    found.pvalue = pvalue_of(found.statistic, found.null_distribution);
    return found;
}

}  // namespace recflow::detail
