#include "drivers/model.hpp"

#include <algorithm>

#include "columns/rhythms.hpp"

namespace recflow::detail {
namespace {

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
      given_(given_past_and_rhythms(network[target], span_, job)) {}

std::vector<Cause> Model::causes() const {
    std::vector<Cause> found;
    for (const Regressor& regressor : regressors_) {
        if (!regressor.partner) found.push_back(regressor.cause);
    }
    return found;
}

bool Model::has(const Regressor& regressor) const {
    return std::find(regressors_.begin(), regressors_.end(), regressor) != regressors_.end();
}

Term Model::term_of(const Cause& cause) const {
    const Column& column = network()[cause.column];
    return cause.lag == 0 ? column.surprise_term(span_.first) : column.term(span_.first, cause.lag);
}

void Model::add(const Regressor& regressor) {
    const Term alone = term_of(regressor.cause);
    given_.add(regressor.partner
                   ? product_of(alone.leading(2), term_of(*regressor.partner), span_.rows)
                   : alone);
    regressors_.push_back(regressor);
}

void Model::know_present(std::size_t column) {
    given_.add(network()[column].term(span_.first, 0).leading(coarse_features));
}

Model Model::without(const std::function<bool(const Cause&)>& drops) const {
    const auto goes = [&](const Regressor& one) {
        return drops(one.cause) || (one.partner && drops(*one.partner));
    };
    Model fewer = *this;
    fewer.given_ = given_.only([&](std::size_t term) {
        return term < own_terms || term >= own_terms + regressors_.size() ||
               !goes(regressors_[term - own_terms]);
    });
    std::vector<Regressor>& kept = fewer.regressors_;
    kept.erase(std::remove_if(kept.begin(), kept.end(), goes), kept.end());
    return fewer;
}

Statistic Model::test(const Regressor& regressor, std::size_t column, double period) const {
    const auto factor = [&](const Cause& cause) {
        const Term term = term_of(cause).leading(regressor.partner ? 2 : term_columns);
        return period > 0 && cause.column == column ? out_of_rhythm(term, span_.rows, period)
                                                    : term;
    };
    Term term = factor(regressor.cause);
    if (regressor.partner) term = product_of(term, factor(*regressor.partner), span_.rows);
    Statistic found = score_test(term, given_, response(), regressor.weight, *job_);
    if (regressor.partner) found.sign = 0;
    return found;
}

}  // namespace recflow::detail
