// The search for the lag between two series.
#pragma once

#include "recflow/lag.hpp"

namespace recflow::detail {

/// As search_pair(), for a caller that needs no more of find_lag.
PairLag strongest_lag(const Series& x, const Series& y, LagOptions options,
                      const Execution& execution);

}  // namespace recflow::detail
