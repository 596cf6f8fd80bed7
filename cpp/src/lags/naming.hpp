// Which lag the evidence names, and which others it cannot rule out.
#pragma once

#include "lags/evidence.hpp"
#include "lags/fit.hpp"

namespace recflow::detail {

/// Two series, with their evidence.
struct Search {
    const Signal& x;
    const Signal& y;
    const Evidence& evidence;

    std::int64_t lag(Peak at) const { return evidence.lags()[at.place]; }
    /// The columns of x and of y that the dependence mostly rests on.
    std::pair<const Column*, const Column*> columns(Peak at, const Job& job) const;
};

/// The lag of the surprises, in the view that shows it best.
Peak sighting_of_surprises(const Evidence& evidence);

/// The layer with more evidence names the lag, unless that lag adds next to nothing to the other
/// layer's and the follower's own past. Without evidence, it is where the values fit, if they do.
Peak best_sighting(const Search& search, const Job& job);

/// The places that neither the scatter between stretches of time nor the evidence rules out.
std::vector<std::size_t> plausible_places(const Search& search, Peak best, Job job);

/// A cycle fits again after each period. Of such hills, the one nearest 0.
Peak nearest_hill(const Evidence& evidence, Peak best, const std::vector<std::size_t>& plausible);

/// With the strength and the sign at the lag.
Dependence dependence_at(const Search& search, Peak best, Job job);

}  // namespace recflow::detail
