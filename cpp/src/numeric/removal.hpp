// Fits trends and seasons, and takes them out.
#pragma once

#include "numeric/algebra.hpp"
#include "recflow/removal.hpp"

namespace recflow::detail {

inline bool removes(const Removal& removal) { return removal.trend || !removal.seasons.empty(); }

/// NaN stays NaN. Throws std::invalid_argument for a season that does not fit the values.
/// The trend is fitted at up to `nodes` times, and is straight between them.
void take_out(const Removal& removal, Vector& values, const Job& job, std::size_t nodes = 512);

}  // namespace recflow::detail
