// The response that the best lag belongs to, and the lags that matter besides.
#pragma once

#include "lags/naming.hpp"

namespace recflow::detail {

/// The lag nearest 0 from which the surprises agree without a break, and which adds to the next.
std::int64_t onset_of(const Search& search, Peak best, const Job& job);

/// The peaks that add to the follower's own past and to the response, the strongest first.
Lags other_lags(const Search& search, Peak best, std::int64_t onset, const Job& job);

}  // namespace recflow::detail
