#include "columns/column.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "numeric/removal.hpp"

namespace recflow::detail {
namespace {

/// Enough to span a day of hourly samples.
constexpr std::size_t most_linear_past = 32;

/// As long as half of the samples have no gap in it, and there are twenty for each that it holds.
std::size_t longest_past_in(const float* present, std::size_t length) {
    std::vector<std::size_t> with_past(most_linear_past + 1);
    for (std::size_t t = 0, run = 0; t < length; ++t) {
        run = present[t] > 0 ? run + 1 : 0;
        if (run > 0) ++with_past[std::min(run - 1, most_linear_past)];
    }
    std::partial_sum(with_past.rbegin(), with_past.rend(), with_past.rbegin());
    std::size_t past = most_linear_past;
    while (past > 0 && (2 * with_past[past] < with_past[0] || with_past[past] < 20 * past)) --past;
    return past;
}

/// Where a series mostly stays as it is, as rain does, what the forecast then misses is a small
/// function of the past. Its ranks would make that past look new, so it is tied at its mean.
void tie_the_slight(Vector& surprises, const float* scores, double count, double spread) {
    constexpr double slight = 0.3;
    double sum = 0;
    double repeats = 0;
    for (std::size_t t = 1; t < surprises.size(); ++t) {
        if (scores[t] != scores[t - 1] || std::isnan(surprises[t])) continue;
        sum += surprises[t];
        ++repeats;
    }
    if (2 * repeats <= count) return;
    for (double& value : surprises)
        value = std::abs(value - sum / repeats) < slight * spread ? sum / repeats : value;
}

}  // namespace

Span busiest_stretch(const float* samples, std::size_t length, std::size_t rows) {
    Span best{0, std::min(rows, length)};
    double most = -1;
    for (std::size_t start = 0; start < length && rows < length; start += rows / 2) {
        const std::size_t first = std::min(start, length - rows);
        const double sum =
            std::inner_product(samples + first, samples + first + rows, samples + first, 0.0);
        if (sum > most) best.first = first;
        most = std::max(most, sum);
    }
    return best;
}

Column::Column(const float* record, std::size_t length) : record_(record), length_(length) {
    std::memcpy(static_cast<void*>(&facts_), (*this)[surprised + 1], sizeof(Facts));
}

void Column::prepare(Vector values, const Removal& removal, float* record, const Job& job) {
    const std::size_t length = values.size();
    const auto series = [&](std::size_t index) { return record + index * length; };
    std::fill(series(present), record + record_size(length), 0.0F);
    Column column(record, length);
    Facts& facts = column.facts_;
    for (std::size_t t = 0; t < length; ++t) {
        series(present)[t] = std::isnan(values[t]) ? 0 : 1;
        facts.missing += std::isnan(values[t]) ? 1U : 0U;
    }
    take_out(removal, values, job);
    write_features(values, surprises, removal, record, facts.moments.data(), job);

    column.choose_own_past(job);
    const std::size_t first = facts.own_past.reach();
    {
        const Regression given = column.given_own_past(column.rows_after(0), job);
        const Samples rest = given.rest(column.target(first).columns[0]);
        facts.own_past.unexplained = ratio(given.squares(rest.data()), given.count());
        std::copy_n(given.columns()[0], rest.size(), series(surprised) + first);
        const double kept = facts.own_past.unexplained > least_unexplained ? 1 : 0;
        for (std::size_t t = 0; t < length; ++t)
            values[t] = series(surprised)[t] > 0 ? kept * rest[t - first] : std::nan("");
        tie_the_slight(values, series(score_feature), given.count(),
                       std::sqrt(facts.own_past.unexplained));
    }
    write_features(values, changes - surprises, removal, series(surprises),
                   &facts.moments[surprises], job);

    for (std::size_t k = changes; k < present; ++k) {
        const std::size_t source = 1 + k - changes;
        const float* now = series(source);
        for (std::size_t t = 0; t < length; ++t)
            series(k)[t] =
                series(surprised)[t] > 0 ? now[t] - now[t > 0 ? t - 1 : 0] : std::nanf("");
        facts.moments[k] = {facts.moments[source].variance,
                            standardize(series(k), length, removal, job).kurtosis};
    }
    std::memcpy(series(surprised + 1), &facts, sizeof(Facts));
}

Term Column::slice(std::size_t feature, std::size_t count, std::size_t mask,
                   std::size_t first) const {
    Term made;
    for (std::size_t k = 0; k < count; ++k) made.columns.push_back((*this)[feature + k] + first);
    if (facts_.missing > 0) made.masks.push_back((*this)[mask] + first);
    return made;
}

Term Column::linear_term(Span stretch, std::size_t lags) const {
    Term made = target(stretch.first).leading(0);
    for (std::size_t lag = 1; lag <= lags; ++lag) made += target(stretch.first, lag);
    return made;
}

/// One past sample's features, and its products with itself and with the later ones.
Term Column::curved_term(Span stretch, std::size_t lag) const {
    Term made = term(stretch.first, lag);
    for (std::size_t later = 1; later <= lag; ++later)
        made += product_of(target(stretch.first, lag), target(stretch.first, later), stretch.rows);
    return made;
}

Regression Column::given_own_past(Span stretch, const Job& job) const {
    Term past;
    for (std::size_t lag = 1; lag <= own_past().curved; ++lag) past += curved_term(stretch, lag);
    past += linear_term(stretch, own_past().linear);
    Regression given(stretch.rows, past.masks, job);
    given.add(past);
    return given;
}

// By Schwarz's criterion, n log(variance left) + k log(n), with three quarters of its penalty: a
// term too many costs less than a surprise that is none.
void Column::choose_own_past(const Job& job) {
    const std::size_t longest = facts_.longest_past = longest_past_in((*this)[present], length_);
    const std::size_t deepest = std::min<std::size_t>(2, longest / 2);
    Span stretch = busiest_stretch((*this)[present], length_);
    stretch = {stretch.first + longest, stretch.rows - longest};
    double least = HUGE_VAL;
    OwnPast best;
    for (const std::size_t feature : {1U, 0U}) {
        facts_.own_past.target = feature;
        const float* now = target(stretch.first).columns[0];
        const Term line = linear_term(stretch, longest);
        Regression all(stretch.rows, line.masks, job);
        for (std::size_t lag = 1; lag <= deepest; ++lag) all.add(curved_term(stretch, lag));
        all.add(line);
        const double total = all.squares(now);
        for (std::size_t curved = 0; curved <= deepest && all.count() > 2; ++curved) {
            const Regression given =
                all.only([&](std::size_t term) { return term < curved || term == deepest; });
            const Vector along = given.coordinates(now);
            const double variance = total - along[0] * along[0];
            double left = total;
            for (std::size_t c = 0; c < along.size() && variance > 0; ++c) {
                left -= along[c] * along[c];
                if (c + 1 + longest < along.size()) continue;
                const double cost =
                    all.count() * std::log(std::max(left / variance, least_unexplained)) +
                    0.75 * std::log(all.count()) * static_cast<double>(given.factor().rank(c + 1));
                if (cost < least) best = {feature, c + 1 + longest - along.size(), curved};
                least = std::min(least, cost);
            }
        }
    }
    facts_.own_past = best;
}

}  // namespace recflow::detail
