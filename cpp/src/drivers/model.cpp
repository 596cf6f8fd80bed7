#include "drivers/model.hpp"

#include <algorithm>
#include <functional>

#include "columns/rhythms.hpp"

namespace recflow::detail {

Model::Model(const Table& table, std::size_t column, std::size_t max_lag, const Job& work)
    : network(&table),
      target(column),
      job(&work),
      span(table[target].rows_after(max_lag)),
      given(given_past_and_rhythms(table[target], span, work)) {}

std::vector<Cause> Model::causes() const {
    std::vector<Cause> found;
    for (const Regressor& regressor : regressors) {
        if (!regressor.partner) found.push_back(regressor.cause);
    }
    return found;
}

bool Model::has(const Regressor& regressor) const {
    return std::find(regressors.begin(), regressors.end(), regressor) != regressors.end();
}

Term Model::term_of(const Cause& cause) const {
    const Column& column = (*network)[cause.column];
    return cause.lag == 0 ? column.surprise_term(span.first) : column.term(span.first, cause.lag);
}

void Model::add(const Regressor& regressor) {
    if (has(regressor)) return;
    const Term alone = term_of(regressor.cause);
    given.add(regressor.partner
                  ? product_of(alone.leading(2), term_of(*regressor.partner), span.rows)
                  : alone);
    regressors.push_back(regressor);
}

Model Model::without(const std::function<bool(const Cause&)>& drops) const {
    const auto goes = [&](const Regressor& one) {
        return drops(one.cause) || (one.partner && drops(*one.partner));
    };
    Model fewer = *this;
    // The first two terms are the own past and its rhythms.
    fewer.given = given.only([&](std::size_t term) {
        return term < 2 || term >= 2 + regressors.size() || !goes(regressors[term - 2]);
    });
    std::vector<Regressor>& kept = fewer.regressors;
    kept.erase(std::remove_if(kept.begin(), kept.end(), goes), kept.end());
    return fewer;
}

Statistic Model::test(const Regressor& regressor, std::size_t column, double period) const {
    const auto factor = [&](const Cause& cause) {
        const Term term = term_of(cause).leading(regressor.partner ? 2 : term_columns);
        return period > 0 && cause.column == column ? out_of_rhythm(term, span.rows, period) : term;
    };
    Term term = factor(regressor.cause);
    if (regressor.partner) term = product_of(term, factor(*regressor.partner), span.rows);
    Statistic found = score_test(term, given, response(), regressor.weight, *job);
    if (regressor.partner) found.sign = 0;
    return found;
}

}  // namespace recflow::detail
