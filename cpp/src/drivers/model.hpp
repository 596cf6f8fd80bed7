// One target's regression on its own past and on the drivers chosen so far.
#pragma once

#include <functional>
#include <optional>

#include "columns/score_test.hpp"
#include "drivers/network.hpp"

namespace recflow::detail {

/// A column at a lag. At lag 0 it is the column's surprise.
struct Cause {
    std::size_t column = 0;
    std::size_t lag = 0;

    bool operator==(const Cause& other) const { return column == other.column && lag == other.lag; }
};

/// A cause alone, or its product with another.
struct Regressor {
    Cause cause;
    std::optional<Cause> partner;
    /// The share of a cause's alpha that a product has.
    double weight = 1;

    bool involves(const Cause& other) const { return cause == other || partner == other; }
};

/// What a regressor adds, in the view that has the most evidence.
struct Statistic {
    /// Minus the log of the p-value, which allows for the views.
    double evidence = 0;
    /// The same if the variance were even. That is no test, but ranks neighbouring lags better.
    double fit = 0;
    double share = 0;
    std::size_t columns = term_columns;
    /// Whether it explains the size of what is left, and not its level.
    bool in_size = false;
    int sign = 0;
};

class Model {
public:
    Model(const Table& network, std::size_t target, std::size_t max_lag, const Job& job);

    const Table& network() const { return *network_; }
    std::size_t target() const { return target_; }
    const float* response() const { return (*network_)[target_].target(span_.first).columns[0]; }
    const Regression& given() const { return given_; }
    const std::vector<Regressor>& regressors() const { return regressors_; }
    /// Those that stand alone, in the order in which they came.
    std::vector<Cause> causes() const;
    bool has(const Cause& cause) const;
    Term term_of(const Cause& cause) const;

    /// Of the regressor's columns, at least so many enter; all do, if the rows allow.
    void add(const Regressor& regressor, std::size_t columns);
    /// A column's value at lag 0, which no later change takes out.
    void know_present(std::size_t column);
    /// On the same rows.
    Model without(const std::function<bool(const Regressor&)>& drops) const;

    Statistic test(const Regressor& regressor) const { return test(term_of(regressor), regressor); }
    /// With only what is out of that rhythm in the place of one of the regressor's causes.
    Statistic test_beyond_rhythm(const Regressor& regressor, const Cause& cause,
                                 double period) const;
    /// The variance that is left of the target.
    double left() const;

private:
    Term term_of(const Regressor& regressor) const;
    Statistic test(const Term& term, const Regressor& regressor) const;

    const Table* network_;
    std::size_t target_;
    const Job* job_;
    Span span_;
    /// Its terms are the own past and its rhythms, the regressors, and then what know_present()
    /// added.
    Regression given_;
    std::vector<Regressor> regressors_;
};

}  // namespace recflow::detail
