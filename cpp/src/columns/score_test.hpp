// Whether a term adds to a regression: a score test that holds where the variance is uneven, and
// where what is left still has a memory or a cycle.
#pragma once

#include "columns/column.hpp"

namespace recflow::detail {

/// Minus the log of the chance that a chi-squared variable exceeds the statistic.
double chi_squared_evidence(double statistic, std::size_t freedom);

/// How large each residual is.
Samples sizes_of(Samples rest);

/// What a term adds, by those of its first 1, 2, 4 or 8 columns that have the most evidence.
struct Statistic {
    /// Minus the log of the p-value, which allows for that choice.
    double evidence = 0;
    /// The same if the variance were even. That is no test, but ranks neighbouring lags better.
    double fit = 0;
    /// Of what was left, the share that they explain.
    double share = 0;
    /// Whether they explain the size of what is left, and not its level.
    bool in_size = false;
    /// That of the slope, or 0 if a straight line gives under half of what all columns explain.
    int sign = 0;

    bool operator<(const Statistic& other) const { return evidence < other.evidence; }
};

/// Of a term of at most term_columns, which has the share `weight` of an alpha. Nothing is added if
/// too few rows are left to tell.
Statistic score_test(const Term& term, const Regression& given, const float* target, double weight,
                     const Job& job);

}  // namespace recflow::detail
