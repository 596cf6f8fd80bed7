// Whether a term adds to a regression: a score test that holds where the variance is uneven, and
// where what is left still has a memory or a cycle.
#pragma once

#include <array>

#include "columns/column.hpp"

namespace recflow::detail {

/// Minus the log of the chance that a chi-squared variable exceeds the statistic.
double chi_squared_evidence(double statistic, std::size_t freedom);

/// How large each residual is, bounded so that no outlier decides.
Samples sizes_of(const Samples& rest, double count);

struct Gain {
    double evidence = 0;
    double share = 0;

    bool operator<(const Gain& other) const { return evidence < other.evidence; }
};

/// What the first k + 1 columns of a term add, for each k.
struct Gains {
    /// The share of what was left that they explain.
    std::array<double, term_columns> share{};
    /// Minus the log of the p-value.
    std::array<double, term_columns> evidence{};
    std::array<std::size_t, term_columns> freedom{};

    Gain best() const;
};

struct ScoreTest {
    /// To the target, and to the size of what is left of it.
    Gains level;
    Gains size;
    /// The rows that the test had, less the columns that were fitted.
    double freedom = 0;
    /// The correlation of what was left with the first two columns, signed by the stronger.
    double slope = 0;
};

/// Of a term of at most term_columns. Nothing is added if too few rows are left to tell.
ScoreTest score_test(const Term& term, const Regression& given, const float* target,
                     const Job& job);

}  // namespace recflow::detail
