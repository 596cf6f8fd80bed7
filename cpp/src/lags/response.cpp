#include "lags/response.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "columns/rhythms.hpp"
#include "columns/score_test.hpp"

namespace recflow::detail {
namespace {

/// The evidence of 2.5 standard deviations, from which a response shows at a lag. Its first lag
/// must have twice as much, and ten times that of the lag before it.
constexpr double visible = 4;
/// Of the variance at the response's peak, or of what is left of the follower. Less is the misfit
/// of a forecast as often as it is a lag.
constexpr double least_share = 0.01;
/// A lag is only the end of a response if the lags up to it add this share of its own evidence.
constexpr double response_share = 0.5;
constexpr std::size_t most_peaks_tried = 6;
constexpr std::int64_t most_lags_between = 32;

/// Whether the lag adds to those that are known, and is not the end of a response that runs up to
/// it. Lags in the other direction act through the follower's own past.
bool stands_alone(const LagSelection& selection, const Lags& known, std::int64_t lag,
                  const Job& job) {
    const bool forward = lag == 0 ? known[0] > 0 : lag > 0;
    const Column& leader = *selection.fit.columns[forward ? 0 : 1];
    const Column& follower = *selection.fit.columns[forward ? 1 : 0];
    Lags same;
    for (const std::int64_t other : known) {
        if (other == 0 || (other > 0) == forward) same.push_back(std::abs(other));
    }
    lag = std::abs(lag);
    std::int64_t neighbor = same.empty() ? lag : same[0];
    std::int64_t reach = lag + 1;
    for (const std::int64_t other : same) {
        if (std::abs(other - lag) < std::abs(neighbor - lag)) neighbor = other;
        reach = std::max(reach, other);
    }
    const Span all = follower.rows_after(static_cast<std::size_t>(reach));
    Span span = busiest_stretch(follower[Column::surprises] + all.first, all.rows);
    span.first += all.first;
    const auto at = [&](std::int64_t back) {
        return leader.term(span.first, static_cast<std::size_t>(back));
    };
    const auto product = [&](std::int64_t back) {
        return product_of(at(back).leading(2), follower.term(span.first, 1), span.rows);
    };
    const float* target = follower.target(span.first).columns[0];
    Regression given = given_past_and_rhythms(follower, span, job);
    for (const std::int64_t other : same) given.add(at(other) += product(other));
    const std::int64_t steps = std::min(std::abs(lag - neighbor), most_lags_between);
    Term between;
    for (std::int64_t k = 1; k < steps; ++k)
        between += at(neighbor + k * (lag - neighbor) / steps).leading(1);
    Regression up_to = given;
    up_to.add(between);
    const Statistic gain = std::max(score_test(at(lag), up_to, target, 1, job),
                                    score_test(product(lag), up_to, target, 1, job));
    if (gain.evidence <= selection.evidence.needed || gain.share < least_share) return false;
    given.add(at(lag) += product(lag));
    up_to.add(at(lag) += product(lag));
    const double statistic =
        given.freedom() - up_to.freedom() * up_to.left(target) / given.left(target);
    return chi_squared_evidence(statistic, between.columns.size()) <
           std::max(response_share * gain.fit, selection.evidence.needed);
}

}  // namespace

// Noise on a leader that has a memory spreads the agreement to both sides of the lag. So a gradual
// start says nothing there, but a plain copy is known by a hill that is alike on both sides.
std::optional<std::int64_t> onset_of(const LagSelection& selection) {
    const Evidence& evidence = selection.evidence;
    const Lags& lags = evidence.lags;
    const std::int64_t lag = selection.lag();
    const std::size_t view = evidence.best_view(Column::surprises);
    const Curve curve(evidence, view);
    const auto shown = [&](std::size_t p) {
        return evidence.tested[p] ? evidence.at(p, view) + evidence.penalty(lags[p]) : 0;
    };
    const bool on_the_way =
        lags[curve.top] * lag >= 0 && std::abs(lags[curve.top]) <= std::abs(lag);
    const std::size_t top =
        on_the_way && curve.evidence > evidence.needed ? curve.top : selection.curve.top;
    const auto nearer = [&](std::size_t p) { return lag > 0 ? p - 1 : p + 1; };
    std::size_t foot = top;
    double before = 0;
    double after = 0;
    while (lags[foot] != 0 && std::abs(lags[nearer(foot)] - lags[foot]) == 1 &&
           shown(nearer(foot)) >= visible &&
           curve.heights[nearer(foot)] >= least_share * curve.heights[top]) {
        foot = nearer(foot);
        before += curve.heights[foot];
        after += 2 * top - foot < lags.size() ? curve.heights[2 * top - foot] : 0;
    }
    if (foot != top && selection.fit.columns[lag > 0 ? 0 : 1]->own_past().reach() > 1) {
        const std::size_t values_top = Curve(evidence, evidence.best_view(Column::values)).top;
        const bool alike = 2 * after > before && after < 2 * before;
        if (alike && std::abs(lags[top] - lag) + std::abs(lags[values_top] - lag) <= 1) return lag;
        if (4 * curve.heights[foot] < curve.heights[top]) return std::nullopt;
    }
    const double least = std::max(2 * visible, lags[foot] == 0 ? 0 : 10 * shown(nearer(foot)));
    return shown(foot) > least ? std::optional(lags[foot]) : std::nullopt;
}

Lags other_lags(const LagSelection& selection, std::int64_t onset, const Job& job) {
    const Evidence& evidence = selection.evidence;
    const Lags& lags = evidence.lags;
    const std::int64_t lag = selection.lag();
    Vector most(lags.size());
    for (std::size_t at = 0; at < lags.size() * bundle; ++at) {
        const View& view = views[at % bundle];
        if (view.x.kind == Column::surprises || view.y.kind == Column::surprises)
            most[at / bundle] = std::max(most[at / bundle], evidence.at(at / bundle, at % bundle));
    }
    std::vector<std::pair<double, std::int64_t>> peaks;
    for (std::size_t p = 1; p + 1 < lags.size(); ++p) {
        const auto beside = [&](std::size_t other) {
            return std::abs(lags[other] - lags[p]) == 1 ? most[other] : 0;
        };
        const bool apart = lags[p] < std::min(lag, onset) - 1 ||
                           lags[p] > std::max(lag, onset) + 1 || lags[p] * lag < 0;
        if (apart && most[p] > evidence.needed && most[p] >= std::max(beside(p - 1), beside(p + 1)))
            peaks.emplace_back(-most[p], lags[p]);
    }
    std::sort(peaks.begin(), peaks.end());
    peaks.resize(std::min(peaks.size(), most_peaks_tried));
    Lags known{lag, onset};
    for (const auto& peak : peaks) {
        if (stands_alone(selection, known, peak.second, job)) known.push_back(peak.second);
    }
    return {known.begin() + 2, known.end()};
}

}  // namespace recflow::detail
