#include "lags/response.hpp"

#include <algorithm>
#include <cmath>

#include "lags/lead.hpp"

namespace recflow::detail {
namespace {

/// A response shows where it stands so many deviations above chance, at a tenth of its peak.
constexpr double visible_from = 2.5;
/// As rare by chance, in the best of a term's views.
constexpr double evidence_for_onset = 5.5;
constexpr std::size_t most_peaks_tried = 6;
constexpr int most_steps_checked = 3;
/// Of what is left of the follower. Less is the misfit of a regression as often as it is a lag.
constexpr double least_share = 0.01;

double strongest_at(const Evidence& evidence, std::size_t place) {
    double most = 0;
    for (std::size_t v = 0; v < views.size(); ++v) {
        if (views[v].layer() == Layer::surprises && !views[v].x.of_changes)
            most = std::max(most, evidence.counted({place, v}));
    }
    return most;
}

Lags peaks_of(const Evidence& evidence, std::int64_t low, std::int64_t high) {
    const Lags& lags = evidence.lags();
    std::vector<std::pair<double, std::int64_t>> peaks;
    for (std::size_t place = 1; place + 1 < lags.size(); ++place) {
        const double here = strongest_at(evidence, place);
        const auto beside = [&](std::size_t other) {
            return std::abs(lags[other] - lags[place]) == 1 ? strongest_at(evidence, other) : 0;
        };
        const bool apart =
            lags[place] < low - 1 || lags[place] > high + 1 || lags[place] * (low + high) < 0;
        const bool trusted = evidence.trusts_far_lags() || !evidence.is_far(lags[place]);
        if (apart && trusted && here > evidence.needed() &&
            here >= std::max(beside(place - 1), beside(place + 1))) {
            peaks.emplace_back(-here, lags[place]);
        }
    }
    std::sort(peaks.begin(), peaks.end());
    Lags found;
    for (std::size_t p = 0; p < std::min(peaks.size(), most_peaks_tried); ++p)
        found.push_back(peaks[p].second);
    return found;
}

/// Whether the lag adds to what is known, and is neither the end of a response that runs up to it
/// nor one more look at a cycle, which the lags round it give as well.
bool stands_alone(const Lead& known, std::int64_t lag, std::optional<std::int64_t> neighbor,
                  double needed) {
    Lead lead = known;
    if (neighbor) lead.know_between(*neighbor, lag);
    lead.know_beyond(lag);
    const Gain gain = lead.gain_at(lag);
    if (gain.evidence <= needed || gain.share < least_share) return false;
    if (!neighbor) return true;
    lead = known;
    lead.know(lag);
    return lead.gain_between(*neighbor, lag).evidence < std::max(gain.evidence / 2, needed);
}

/// The lag nearest 0 from which the surprises of the two series agree without a break.
std::int64_t first_agreement(const Evidence& evidence, Peak best) {
    const Lags& lags = evidence.lags();
    const std::int64_t lag = lags[best.place];
    Peak at = sighting_of_surprises(evidence);
    // A response that the values name peaks after its surprises do, on the same hill.
    bool same_hill = evidence.significant(at) && lags[at.place] * lag >= 0 &&
                     std::abs(lags[at.place]) <= std::abs(lag);
    for (std::size_t place = std::min(at.place, best.place);
         same_hill && place < std::max(at.place, best.place); ++place) {
        same_hill = evidence.score({place, best.view}) > visible_from;
    }
    if (!same_hill) at.place = best.place;
    // The leader's values agree before it acts, by their memory; the follower's do not.
    const View& view = views[at.view];
    if (view.x.layer != view.y.layer && (lag > 0 ? view.x : view.y).layer == Layer::values)
        return lags[at.place];
    const double peak = evidence.excess(at);
    while (lags[at.place] != 0) {
        const Peak next{lag > 0 ? at.place - 1 : at.place + 1, at.view};
        const bool adjacent =
            evidence.tested(next.place) && std::abs(lags[next.place] - lags[at.place]) == 1;
        const bool visible =
            evidence.excess(next) >
            std::max(peak / 100, visible_from * visible_from * evidence.null().mean(at.view) /
                                     std::sqrt(evidence.null().freedom(at.view)));
        if (!adjacent || !visible || evidence.score(next) < visible_from) break;
        at = next;
    }
    return lags[at.place];
}

}  // namespace

// Showers and bursts come in clusters, so their surprises also agree a step before they act.
std::int64_t onset_of(const Search& search, Peak best, const Job& job) {
    const std::int64_t lag = search.lag(best);
    const std::int64_t step = lag > 0 ? 1 : -1;
    std::int64_t onset = first_agreement(search.evidence, best);
    if (onset == lag) return onset;
    const auto [x, y] = search.columns(best, job);
    for (int tried = 0; tried < most_steps_checked && onset != lag; ++tried, onset += step) {
        Lead lead(*x, *y, lag > 0, std::abs(onset) + 2, job);
        lead.know(onset + step);
        lead.know(onset + 2 * step);
        if (lead.gain_at(onset).evidence > evidence_for_onset) break;
    }
    return onset;
}

Lags other_lags(const Search& search, Peak best, std::int64_t onset, const Job& job) {
    const std::int64_t lag = search.lag(best);
    const Lags peaks = peaks_of(search.evidence, std::min(lag, onset), std::max(lag, onset));
    if (peaks.empty()) return {};
    const auto [x, y] = search.columns(best, job);
    Lags known{lag, onset};
    for (const std::int64_t peak : peaks) {
        std::int64_t reach = std::abs(peak);
        std::optional<std::int64_t> neighbor;
        for (const std::int64_t other : known) {
            reach = std::max(reach, std::abs(other));
            if (other * peak >= 0 &&
                (!neighbor || std::abs(other - peak) < std::abs(*neighbor - peak)))
                neighbor = other;
        }
        Lead lead(*x, *y, peak == 0 ? lag > 0 : peak > 0, reach, job);
        for (const std::int64_t other : known) lead.know(other);
        if (peak * lag >= 0) lead.know_between(onset, lag);
        if (stands_alone(lead, peak, neighbor, search.evidence.needed())) known.push_back(peak);
    }
    return {known.begin() + 2, known.end()};
}

}  // namespace recflow::detail
