#include "lags/lead.hpp"

#include <algorithm>

#include "columns/rhythms.hpp"

namespace recflow::detail {
namespace {

/// Enough to see a share of 0.1%.
constexpr std::size_t most_lead_rows = 32768;
constexpr std::size_t most_known_between = 32;
constexpr std::int64_t most_known_beyond = 12;

Span rows_after(const Column& follower, std::size_t reach) {
    const std::size_t first =
        std::min(std::max(reach + std::size_t{most_known_beyond} + 1, follower.own_past().reach()),
                 follower.length() - 1);
    const Samples& surprises = follower.surprises()[value_feature].samples;
    const Span busiest = busiest_stretch(
        Samples(&surprises[first], surprises.data() + surprises.size()), most_lead_rows);
    return {first + busiest.first, busiest.rows};
}

}  // namespace

Lead::Lead(const Column& x, const Column& y, bool forward, std::int64_t reach, const Job& job)
    : leader_(forward ? &x : &y),
      follower_(forward ? &y : &x),
      forward_(forward),
      job_(&job),
      stretch_(rows_after(*follower_, static_cast<std::size_t>(reach))),
      given_(follower_->given_own_past(stretch_, job)) {
    given_.add(rhythms_of(*follower_, stretch_, job));
}

Term Lead::term_at(std::int64_t lag) const {
    return leader_->term(stretch_.first, within_record(lag));
}

Term Lead::product_at(std::int64_t lag) const {
    return product_of(term_at(lag).leading(2), follower_->term(stretch_.first, 1), stretch_.rows);
}

void Lead::know(std::int64_t lag) {
    if (lag != 0 && (lag > 0) != forward_) return;
    Term term = term_at(lag);
    given_.add(term += product_at(lag));
}

Term Lead::between(std::int64_t from, std::int64_t to, std::size_t most) const {
    const std::int64_t low = std::min(std::abs(from), std::abs(to));
    const std::int64_t gap = std::max(std::abs(from), std::abs(to)) - low;
    const std::int64_t count = std::min(gap - 1, static_cast<std::int64_t>(most));
    Term term;
    for (std::int64_t k = 1; k <= count; ++k)
        term += leader_->target(stretch_.first, within_record(low + k * gap / (count + 1)));
    return term;
}

void Lead::know_between(std::int64_t from, std::int64_t to) {
    given_.add(between(from, to, most_known_between));
}

void Lead::know_beyond(std::int64_t lag) {
    if (leader_->own_past().linear < std::size_t{most_known_beyond}) return;
    const std::int64_t from = std::abs(lag) + 1;
    given_.add(between(from, from + most_known_beyond + 1, most_known_between));
}

ScoreTest Lead::addition(const Term& term) const {
    return score_test(term, given_, follower_->target(stretch_.first).columns[0], *job_);
}

Gain Lead::gain_at(std::int64_t lag) const {
    const ScoreTest plain = addition(term_at(lag));
    return std::max(
        {plain.level.best(), plain.size.best(), addition(product_at(lag)).level.best()});
}

Gain Lead::gain_between(std::int64_t from, std::int64_t to) const {
    const Term term = between(from, to, term_columns);
    return term.columns.empty() ? Gain{} : addition(term).level.best();
}

}  // namespace recflow::detail
