// Puts every view's excess on one scale of evidence, and says how much of that chance would give.
#pragma once

#include "lags/surrogates.hpp"

namespace recflow::detail {

class NullModel {
public:
    NullModel(const Signal& x, const Signal& y, const PhaseNull& null);

    /// The share of the usual number of pairs of samples that these are.
    double overlap(std::size_t view, double pairs) const;

    /// About minus the log of the chance of such an excess at one lag with the usual overlap.
    double evidence(std::size_t view, double excess) const;
    /// The inverse of evidence(); infinite if no excess has so much.
    double excess_at(std::size_t view, double evidence) const;

    /// For views whose excess by chance is so many times that of the surrogates.
    void widen(const PerView& factors);
    /// Scales down each view's evidence, if need be, so that this much of it is worth only `worth`.
    void devalue(const PerView& evidence, double worth);

    /// For each surrogate, the highest evidence at any lag in any view.
    const Vector& highest() const { return highest_; }
    /// The evidence above which the p-value is within alpha; infinite with too few surrogates.
    double needed(double alpha) const;

private:
    double gaussian_evidence(std::size_t view, double ratio) const;

    PerView pairs_{};
    PerView mean_{};
    PerView freedom_{};
    /// One over the number of times that the two series' large events coincide by chance.
    PerView rarity_{};
    PerView worth_{};
    Vector highest_;
};

/// (count + 1) / (surrogates + 1), counting the surrogates that have at least this evidence.
double pvalue_of(double evidence, const Vector& highest);

}  // namespace recflow::detail
