// Which lag the evidence names, and which others it cannot rule out.
#pragma once

#include <optional>

#include "lags/coherence.hpp"

namespace recflow::detail {

/// A correlation from which a dependence is no longer faint.
constexpr double close_fit = 0.5;

/// In choosing among peaks, this share of a lag's penalty counts: enough to keep chance peaks down,
/// and little between the crests of one wave.
constexpr double penalty_share = 0.5;

/// A curve over the evidence's lags, and the place of its top.
struct Curve {
    Curve(const Evidence& search, Vector all_heights, double worth);
    /// One view's.
    Curve(const Evidence& search, std::size_t view);

    /// The factor by which a lag's penalty lowers its height.
    double kept(double penalty) const { return evidence / (evidence + penalty_share * penalty); }

    Vector heights;
    /// The evidence for its top, and at least 1.
    double evidence = 0;
    std::size_t top = 0;
};

/// The lag that the evidence names.
struct LagSelection {
    LagSelection(const Evidence& search, const Job& job);

    std::int64_t lag() const { return evidence.lags[curve.top]; }
    /// With the strength and the sign at the lag.
    Dependence dependence() const;
    /// The lags that neither the evidence nor the scatter of the pair's correlation rules out.
    Lags plausible(const FittedPair& pair, const Job& job) const;

    const Evidence& evidence;
    /// The view with the most evidence. The curve is its own, unless there is a delay.
    std::size_t view;
    Curve curve;
    std::optional<Delay> delay;
    Fit fit;

private:
    bool takes_bent_values(const Job& job);
    void try_coherence(const Job& job);
};

}  // namespace recflow::detail
