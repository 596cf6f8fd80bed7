// Fits trends and seasons, and takes them out.
#pragma once

#include "numeric/algebra.hpp"
#include "recflow/removal.hpp"

namespace recflow::detail {

inline bool removes(const Removal& removal) { return removal.trend || !removal.seasons.empty(); }

/// NaN stays NaN. Throws std::invalid_argument for a season that does not fit the values.
void take_out(const Removal& removal, Vector& values, const Job& job);

}  // namespace recflow::detail
