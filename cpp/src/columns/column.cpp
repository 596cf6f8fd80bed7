#include "columns/column.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numeric/removal.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// Enough to span a day of hourly samples.
constexpr std::size_t most_linear_past = 32;
constexpr std::size_t most_curved_past = 2;
constexpr std::size_t rows_to_choose_on = 32768;
constexpr std::size_t surprise_order = 3;
/// In root mean squares.
constexpr double slight_surprise = 0.3;

bool mostly_repeats(const Samples& values, const Samples& present) {
    double pairs = 0;
    double repeats = 0;
    for (std::size_t t = 1; t < values.size(); ++t) {
        pairs += present[t];
        repeats += values[t] == values[t - 1] ? present[t] : 0;
    }
    return 2 * repeats > pairs;
}

/// Where a series stays as it is, as in a dry spell, what the forecast misses is a small function
/// of the past. Its ranks would make that past look new.
void tie_the_slight(Vector& surprises, double variance) {
    const double slight = slight_surprise * std::sqrt(variance);
    Vector present;
    std::copy_if(surprises.begin(), surprises.end(), std::back_inserter(present),
                 [](double value) { return !std::isnan(value); });
    if (present.empty()) return;
    const auto middle = present.begin() + static_cast<std::ptrdiff_t>(present.size() / 2);
    std::nth_element(present.begin(), middle, present.end());
    for (double& value : surprises) {
        if (std::abs(value - *middle) < slight) value = *middle;
    }
}

}  // namespace

Span busiest_stretch(const Samples& samples, std::size_t rows) {
    Span best{0, std::min(rows, samples.size())};
    double most = -1;
    for (std::size_t start = 0; start < samples.size(); start += rows / 2) {
        const std::size_t first = std::min(start, samples.size() - best.rows);
        double sum = 0;
        for (std::size_t t = first; t < first + best.rows; ++t) sum += samples[t] * samples[t];
        if (sum > most) best.first = first;
        most = std::max(most, sum);
    }
    return best;
}

Vector values_of(const Series& series, std::size_t column, bool omit_missing, const Job& job) {
    Vector values(series.length());
    for (std::size_t t = 0; t < values.size(); ++t) {
        job.poll_at(t);
        values[t] = series(t, column);
        require(!std::isinf(values[t]), "the series holds an infinite value");
        require(omit_missing || !std::isnan(values[t]), "the series holds a NaN; set omit_missing");
    }
    return values;
}

Column::Column(Vector values, std::size_t order, const Removal& removal, const Job& job)
    : present_(values.size()) {
    std::transform(values.begin(), values.end(), present_.begin(),
                   [](double value) { return std::isnan(value) ? 0.0F : 1.0F; });
    has_gaps_ = std::find(present_.begin(), present_.end(), 0.0F) != present_.end();
    take_out(removal, values, job);
    values_ = features_of(values, order, removal, job);
    values = Vector();
    choose_own_past(job);
    find_surprises(removal, job);
    find_changes(removal, job);
}

Term Column::term(std::size_t first, std::int64_t lag) const {
    const std::int64_t start = static_cast<std::int64_t>(first) - lag;
    Term made;
    // The first cosine differs little from the score, so it waits.
    for (const std::size_t feature :
         {value_feature, score_feature, cosine_feature(2), cosine_feature(3), cosine_feature(1),
          cosine_feature(4), cosine_feature(5), cosine_feature(6)}) {
        made.columns.push_back(values_[feature].samples.data() + start);
    }
    if (has_gaps_) made.masks.push_back(present_.data() + start);
    return made;
}

Term Column::surprise_term(std::size_t first) const {
    Term made;
    for (const std::size_t feature :
         {value_feature, score_feature, cosine_feature(2), cosine_feature(3)}) {
        made.columns.push_back(&surprises_[feature].samples[first]);
    }
    if (has_gaps_) made.masks.push_back(&surprised_[first]);
    return made;
}

Term Column::target(std::size_t first, std::int64_t lag) const {
    Term made = term(first, lag);
    made.columns = {made.columns[own_past_.target]};
    return made;
}

/// One past sample's features, and its products with itself and with the later ones.
Term Column::curved_term(Span stretch, std::size_t lag) const {
    const auto at = [&](std::size_t back) {
        return target(stretch.first, static_cast<std::int64_t>(back));
    };
    Term made = term(stretch.first, static_cast<std::int64_t>(lag));
    for (std::size_t later = 1; later <= lag; ++later)
        made += product_of(at(lag), at(later), stretch.rows);
    return made;
}

Regression Column::given_own_past(Span stretch, const Job& job) const {
    Term past = target(stretch.first).leading(0);
    for (std::size_t lag = 1; lag <= own_past_.curved; ++lag) past += curved_term(stretch, lag);
    for (std::size_t lag = 1; lag <= own_past_.linear; ++lag)
        past += target(stretch.first, static_cast<std::int64_t>(lag));
    Regression given(stretch.rows, past.masks, job);
    given.add(past);
    return given;
}

/// As long as half of the samples have no gap in it, and there are twenty for each that it holds.
std::size_t Column::longest_past() const {
    std::vector<std::size_t> with_past(most_linear_past + 1);
    std::size_t run = 0;
    for (const float here : present_) {
        run = here > 0 ? run + 1 : 0;
        if (run > 0) ++with_past[std::min(run - 1, most_linear_past)];
    }
    for (std::size_t past = most_linear_past; past-- > 0;) with_past[past] += with_past[past + 1];
    std::size_t past = most_linear_past;
    while (past > 0 && (2 * with_past[past] < with_past[0] || with_past[past] < 20 * past)) --past;
    return past;
}

// By Schwarz's criterion, a little relaxed: a term too many costs less than a surprise that is
// none.
void Column::choose_own_past(const Job& job) {
    const std::size_t longest = longest_past();
    const std::size_t deepest = std::min(most_curved_past, longest / 3);
    Span stretch = busiest_stretch(present_, rows_to_choose_on);
    stretch = {stretch.first + longest, stretch.rows - longest};
    double least = std::numeric_limits<double>::infinity();
    OwnPast best;
    for (const std::size_t feature : {score_feature, value_feature}) {
        own_past_.target = feature;
        const Term now = target(stretch.first);
        Term line = now.leading(0);
        for (std::size_t lag = 1; lag <= longest; ++lag)
            line += target(stretch.first, static_cast<std::int64_t>(lag));
        Regression all(stretch.rows, line.masks, job);
        for (std::size_t lag = 1; lag <= deepest; ++lag) all.add(curved_term(stretch, lag));
        all.add(line);
        const double total = all.squares(now.columns[0]);
        for (std::size_t curved = 0; curved <= deepest && all.count() > 2; ++curved) {
            const Regression given =
                all.only([&](std::size_t term) { return term < curved || term == deepest; });
            const Vector along = given.coordinates(now.columns[0]);
            const double variance = total - along[0] * along[0];
            double left = total;
            for (std::size_t c = 0; c < along.size() && variance > 0; ++c) {
                left -= along[c] * along[c];
                if (c + 1 + longest < along.size()) continue;
                const double cost =
                    all.count() * std::log(std::max(left / variance, least_unexplained)) +
                    0.75 * std::log(all.count()) * static_cast<double>(given.rank(c + 1));
                if (cost < least) best = {feature, c + 1 + longest - along.size(), curved};
                least = std::min(least, cost);
            }
        }
    }
    own_past_ = best;
}

void Column::find_changes(const Removal& removal, const Job& job) {
    for (const std::size_t feature : {score_feature, cosine_feature(2)}) {
        const Samples& now = values_[feature].samples;
        Samples steps(length(), std::numeric_limits<float>::quiet_NaN());
        for (std::size_t t = 0; t < length(); ++t) {
            if (surprised_[t] > 0) steps[t] = t > 0 ? now[t] - now[t - 1] : 0;
        }
        changes_.push_back(feature_of(std::move(steps), removal, job));
        changes_.back().variance = values_[feature].variance;
    }
}

void Column::find_surprises(const Removal& removal, const Job& job) {
    const std::size_t first = own_past_.reach();
    Vector left(length(), std::numeric_limits<double>::quiet_NaN());
    surprised_.resize(length());
    {
        const Regression given = given_own_past({first, length() - first}, job);
        const Samples rest = given.rest(target(first).columns[0]);
        unexplained_ = given.squares(rest.data()) / std::max(given.count(), 1.0);
        std::copy_n(given.columns()[0], rest.size(), &surprised_[first]);
        for (std::size_t t = first; t < length(); ++t) {
            if (surprised_[t] > 0) left[t] = unexplained_ > least_unexplained ? rest[t - first] : 0;
        }
    }
    if (mostly_repeats(values_[score_feature].samples, present_))
        tie_the_slight(left, unexplained_);
    surprises_ = features_of(left, surprise_order, removal, job);
}

}  // namespace recflow::detail
