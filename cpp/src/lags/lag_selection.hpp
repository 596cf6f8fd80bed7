// Which lag the evidence names, and which others it cannot rule out.
#pragma once

#include <optional>

#include "lags/coherence.hpp"

namespace recflow::detail {

/// A correlation from which a dependence is no longer faint.
constexpr double close_fit = 0.5;

/// A curve over the evidence's lags, and the place of its top.
struct Curve {
    Curve(const Evidence& search, Vector all_heights, double worth);
    /// One view's.
    Curve(const Evidence& search, std::size_t view);

    /// The share of a height that is left once half of a price has been paid out of the evidence:
    /// enough to keep chance peaks down, and little between the crests of one wave.
    double kept(double price) const { return evidence / (evidence + price / 2); }

    Vector heights;
    /// What the top is worth.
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

/// The lag nearest 0 from which the surprises agree without a break, if that can be told.
std::optional<std::int64_t> onset_of(const LagSelection& selection);

/// The peaks that add to the follower's own past and to the response, the strongest first.
Lags other_lags(const LagSelection& selection, std::int64_t onset, const Job& job);

}  // namespace recflow::detail
