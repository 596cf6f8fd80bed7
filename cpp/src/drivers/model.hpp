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

struct Model {
    Model(const Table& table, std::size_t column, std::size_t max_lag, const Job& work);

    const float* response() const { return (*network)[target].target(span.first).columns[0]; }
    /// Those that stand alone, in the order in which they came.
    std::vector<Cause> causes() const;
    bool has(const Regressor& regressor) const;
    Term term_of(const Cause& cause) const;
    /// Unless it has that already.
    void add(const Regressor& regressor);
    /// Some causes and their products, on the same rows.
    Model without(const std::function<bool(const Cause&)>& drops) const;
    /// With a period, only what is out of that rhythm counts in the column.
    Statistic test(const Regressor& regressor, std::size_t column = 0, double period = 0) const;
    /// The variance that is left of the target.
    double left() const { return given.left(response()); }

    const Table* network;
    std::size_t target;
    const Job* job;
    Span span;
    /// Its terms are the own past, its rhythms, the regressors, and then any that a caller adds.
    Regression given;
    std::vector<Regressor> regressors;
};

/// A cause enters on this much less evidence than it needs to stay, since two can hide each other.
constexpr double entry_discount = 2;
/// In a long record, less than this is the misfit of a stronger link as often as it is a link.
constexpr double least_strength = 0.001;

/// Adds the candidates, and products of lagged ones, for as long as one has the evidence.
void grow(Model& model, const std::vector<Cause>& candidates, double needed, const Job& job);

}  // namespace recflow::detail
