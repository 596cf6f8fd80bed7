// Puts every view's excess on one scale of evidence, and says how much of that chance would give.
#pragma once

#include <array>

#include "lags/curves.hpp"

namespace recflow::detail {

/// Corrections and plausible lags go by this level, so that they do not depend on alpha.
constexpr double usual_alpha = 0.05;

/// How one view's excess at one lag is spread by chance: as a scaled chi-squared variable.
struct Chance {
    double mean = 0;
    double freedom = 1;
    /// One over the number of times that the two series' large events coincide by chance.
    double rarity = 0;
    /// What its evidence counts for, after corrections.
    double worth = 1;

    /// About minus the log of the chance of such an excess.
    double evidence(double excess) const;
    /// The inverse of evidence(); infinite if no excess has so much.
    double excess_at(double wanted) const;
};

/// The weighted mean of the channels' kurtosis beyond a Gaussian's, over their total weight.
double heaviness_of(const Signal& series, Weighting weighting);

struct NullModel {
    std::array<Chance, bundle> chance;
    /// For each surrogate, the highest evidence at any lag in any view.
    Vector highest;

    /// The evidence above which the p-value is within alpha; infinite with too few surrogates.
    double needed(double alpha) const;
};

/// (count + 1) / (surrogates + 1), counting the surrogates that have at least this evidence.
double pvalue_of(double evidence, const Vector& highest);

}  // namespace recflow::detail
