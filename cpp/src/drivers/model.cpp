#include "drivers/model.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "columns/rhythms.hpp"

namespace recflow::detail {
namespace {

/// A test of a term's first columns, with its share of the cause's alpha. Products have the rest.
struct TermView {
    std::size_t columns;
    bool in_size;
    double weight;
};
constexpr TermView term_views[] = {{1, false, 0.4},  {2, false, 0.15}, {4, false, 0.12},
                                   {8, false, 0.08}, {2, true, 0.05},  {4, true, 0.05}};
constexpr double rows_a_spare_column = 8;
constexpr std::size_t own_terms = 2;

Span span_for(const Column& target, std::size_t max_lag) {
    const std::size_t first = std::max(max_lag, target.own_past().reach());
    return {first, target.length() - first};
}

}  // namespace

Model::Model(const Table& network, std::size_t target, std::size_t max_lag, const Job& job)
    : network_(&network),
      target_(target),
      job_(&job),
      span_(span_for(network[target], max_lag)),
      given_(network[target].given_own_past(span_, job)) {
    given_.add(rhythms_of(network[target], span_, job));
}

std::vector<Cause> Model::causes() const {
    std::vector<Cause> found;
    for (const Regressor& regressor : regressors_) {
        if (!regressor.partner) found.push_back(regressor.cause);
    }
    return found;
}

bool Model::has(const Cause& cause) const {
    return std::any_of(regressors_.begin(), regressors_.end(), [&](const Regressor& regressor) {
        return !regressor.partner && regressor.cause == cause;
    });
}

Term Model::term_of(const Cause& cause) const {
    const Column& column = network()[cause.column];
    return cause.lag == 0 ? column.surprise_term(span_.first) : column.term(span_.first, cause.lag);
}

Term Model::term_of(const Regressor& regressor) const {
    const Term alone = term_of(regressor.cause);
    return regressor.partner ? product_of(alone.leading(2), term_of(*regressor.partner), span_.rows)
                             : alone;
}

void Model::add(const Regressor& regressor, std::size_t columns) {
    const bool roomy =
        given_.count() >
        rows_a_spare_column * static_cast<double>(given_.columns().size() + term_columns);
    given_.add(term_of(regressor).leading(roomy ? term_columns : columns));
    regressors_.push_back(regressor);
}

void Model::know_present(std::size_t column) {
    given_.add(network()[column].term(span_.first, 0).leading(4));
}

Model Model::without(const std::function<bool(const Regressor&)>& drops) const {
    Model fewer = *this;
    fewer.given_ = given_.only([&](std::size_t term) {
        return term < own_terms || term >= own_terms + regressors_.size() ||
               !drops(regressors_[term - own_terms]);
    });
    fewer.regressors_.erase(
        std::remove_if(fewer.regressors_.begin(), fewer.regressors_.end(), drops),
        fewer.regressors_.end());
    return fewer;
}

Statistic Model::test_beyond_rhythm(const Regressor& regressor, const Cause& cause,
                                    double period) const {
    if (!regressor.partner)
        return test(out_of_rhythm(term_of(cause), span_.rows, period), regressor);
    const Term other = term_of(regressor.cause == cause ? *regressor.partner : regressor.cause);
    const Term unusual = out_of_rhythm(term_of(cause).leading(2), span_.rows, period);
    return test(product_of(unusual, other, span_.rows), regressor);
}

Statistic Model::test(const Term& term, const Regressor& regressor) const {
    const ScoreTest addition = score_test(term, given_, response(), *job_);
    Statistic best;
    const auto consider = [&](const TermView& view) {
        const Gains& gains = view.in_size ? addition.size : addition.level;
        const std::size_t k = std::min(view.columns, term.columns.size()) - 1;
        const double evidence = gains.evidence[k] + std::log(view.weight);
        const double fit = std::max(
            best.fit, chi_squared_evidence(gains.share[k] * addition.freedom, gains.freedom[k]) +
                          std::log(view.weight));
        if (evidence > best.evidence) best = {evidence, fit, gains.share[k], k + 1, view.in_size};
        best.fit = fit;
    };
    if (regressor.partner) {
        consider({2, false, regressor.weight});
        return best;
    }
    for (const TermView& view : term_views) consider(view);
    const double whole = addition.level.share[term.columns.size() - 1] -
                         static_cast<double>(term.columns.size()) / std::max(addition.freedom, 1.0);
    if (!best.in_size && addition.slope * addition.slope > whole / 2)
        best.sign = addition.slope > 0 ? 1 : -1;
    return best;
}

double Model::left() const {
    const double free = given_.count() - static_cast<double>(given_.rank(given_.columns().size()));
    return given_.squares(given_.rest(response()).data()) / std::max(free, 1.0);
}

}  // namespace recflow::detail
