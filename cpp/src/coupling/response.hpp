// The response that the best lag belongs to, and the lags that matter besides.
#pragma once

#include "coupling/naming.hpp"

namespace recflow::detail {

/// The lag nearest 0 from which the surprises of the two series agree without a break.
std::int64_t onset_of(const Evidence& evidence, Sighting best);

/// The peaks that add to the follower's own past and to the response, the strongest first.
Lags other_lags(const Search& search, Sighting best, std::int64_t onset, const Job& job);

}  // namespace recflow::detail
