#include "lags/response.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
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
constexpr std::size_t most_peaks_tried = 6;
constexpr std::int64_t most_lags_between = 32;

/// Whether the lag adds to those that are known, and is not the end of a response that runs up to
/// it. Lags in the other direction act through the follower's own past.
bool stands_alone(const Naming& naming, const Lags& known, std::int64_t lag, const Job& job) {
    const bool forward = lag == 0 ? known[0] > 0 : lag > 0;
    const std::array columns{&naming.x.columns()[naming.fit.columns[0]],
                             &naming.y.columns()[naming.fit.columns[1]]};
    const Column& leader = *columns[forward ? 0 : 1];
    const Column& follower = *columns[forward ? 1 : 0];
    Lags same;
    for (const std::int64_t other : known) {
        if (other == 0 || (other > 0) == forward) same.push_back(std::abs(other));
    }
    lag = std::abs(lag);
    std::int64_t neighbor = same.empty() ? lag : same[0];
    std::size_t first = std::max(follower.own_past().reach(), static_cast<std::size_t>(lag) + 1);
    for (const std::int64_t other : same) {
        if (std::abs(other - lag) < std::abs(neighbor - lag)) neighbor = other;
        first = std::max(first, static_cast<std::size_t>(other));
    }
    Span span = busiest_stretch(follower[Column::surprises] + first, follower.length() - first);
    span.first += first;
    const auto at = [&](std::int64_t back) {
        return leader.term(span.first, static_cast<std::size_t>(back));
    };
    const auto product = [&](std::int64_t back) {
        return product_of(at(back).leading(2), follower.term(span.first, 1), span.rows);
    };
    const float* target = follower.target(span.first).columns[0];
    const auto left = [&](const Regression& known) {
        return known.squares(known.rest(target).data());
    };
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
    if (gain.evidence <= naming.evidence.needed || gain.share < least_share) return false;
    given.add(at(lag) += product(lag));
    up_to.add(at(lag) += product(lag));
    const double statistic = given.freedom() * (1 - left(up_to) / left(given));
    return chi_squared_evidence(statistic, between.columns.size()) <
           std::max(gain.fit / 2, naming.evidence.needed);
}

}  // namespace

// Noise on a leader that has a memory spreads the agreement to both sides of the lag. So a gradual
// start says nothing there, but a plain copy is known by a hill that is alike on both sides.
std::optional<std::int64_t> onset_of(const Naming& naming) {
    const Evidence& evidence = naming.evidence;
    const Lags& lags = evidence.lags;
    const std::int64_t lag = naming.lag();
    const std::size_t view = best_view_of(evidence, Column::surprises);
    const Curve curve(evidence, view);
    const auto shown = [&](std::size_t p) {
        return evidence.tested[p] ? evidence.at(p, view) + evidence.price(lags[p]) : 0;
    };
    const bool on_the_way =
        lags[curve.top] * lag >= 0 && std::abs(lags[curve.top]) <= std::abs(lag);
    const std::size_t top =
        on_the_way && curve.evidence > evidence.needed ? curve.top : naming.curve.top;
    std::size_t foot = top;
    double before = 0;
    double after = 0;
    for (std::size_t next = lag > 0 ? top - 1 : top + 1; lags[foot] != 0;
         next = lag > 0 ? next - 1 : next + 1) {
        if (std::abs(lags[next] - lags[foot]) > 1 || shown(next) < visible ||
            curve.heights[next] < least_share * curve.heights[top])
            break;
        foot = next;
        before += curve.heights[foot];
        after += 2 * top - foot < lags.size() ? curve.heights[2 * top - foot] : 0;
    }
    const std::size_t side = lag > 0 ? 0 : 1;
    if (foot != top &&
        (side == 0 ? naming.x : naming.y).columns()[naming.fit.columns[side]].own_past().reach() >
            1) {
        const std::size_t values_top = Curve(evidence, best_view_of(evidence, Column::values)).top;
        const bool alike = 4 * after > before && after < 2 * before;
        if (alike && std::abs(lags[top] - lag) + std::abs(lags[values_top] - lag) <= 1) return lag;
        if (4 * curve.heights[foot] < curve.heights[top]) return std::nullopt;
    }
    const bool sharp =
        shown(foot) >
        std::max(2 * visible, lags[foot] == 0 ? 0 : 10 * shown(lag > 0 ? foot - 1 : foot + 1));
    return sharp ? std::optional(lags[foot]) : std::nullopt;
}

Lags other_lags(const Naming& naming, std::int64_t onset, const Job& job) {
    const Evidence& evidence = naming.evidence;
    const Lags& lags = evidence.lags;
    const std::int64_t lag = naming.lag();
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
        if (stands_alone(naming, known, peak.second, job)) known.push_back(peak.second);
    }
    return {known.begin() + 2, known.end()};
}

}  // namespace recflow::detail
