// One target's regression on its own past and on the drivers chosen so far.
#pragma once

#include <functional>
#include <optional>

#include "columns/score_test.hpp"
#include "drivers/drivers.hpp"

namespace recflow::detail {

/// A column at a lag. At lag 0 it is the column's surprise.
struct Cause {
    std::size_t column = 0;
    std::size_t lag = 0;

    bool operator==(const Cause& other) const { return column == other.column && lag == other.lag; }
    bool operator<(Cause other) const {
        return column == other.column ? lag < other.lag : column < other.column;
    }
};

/// A cause alone, or its product with another.
struct Regressor {
    Cause cause;
    std::optional<Cause> partner{};
    /// The share of a cause's alpha that a product has.
    double weight = 1;

    bool involves(const Cause& other) const { return cause == other || partner == other; }
    bool operator==(const Regressor& other) const {
        return partner == other.partner ? cause == other.cause
                                        : partner == other.cause && other.partner == cause;
    }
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
    bool has(const Regressor& regressor) const;
    Term term_of(const Cause& cause) const;

    void add(const Regressor& regressor);
    /// A column's value at lag 0, which no later change takes out.
    void know_present(std::size_t column);
    /// Some causes and their products, on the same rows.
    Model without(const std::function<bool(const Cause&)>& drops) const;

    /// With a period, only what is out of that rhythm counts in the column.
    Statistic test(const Regressor& regressor, std::size_t column = 0, double period = 0) const;
    /// The variance that is left of the target.
    double left() const { return given_.left(response()); }

private:
    const Table* network_;
    std::size_t target_;
    const Job* job_;
    Span span_;
    /// Its terms are the own past, its rhythms, the regressors, and then any presents.
    Regression given_;
    std::vector<Regressor> regressors_;
};

}  // namespace recflow::detail
