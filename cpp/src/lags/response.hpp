// The response that the best lag belongs to, and the lags that matter besides.
#pragma once

#include <optional>

#include "lags/lag_selection.hpp"

namespace recflow::detail {

/// The lag nearest 0 from which the surprises agree without a break, if that can be told.
std::optional<std::int64_t> onset_of(const LagSelection& selection);

/// The peaks that add to the follower's own past and to the response, the strongest first.
Lags other_lags(const LagSelection& selection, std::int64_t onset, const Job& job);

}  // namespace recflow::detail
