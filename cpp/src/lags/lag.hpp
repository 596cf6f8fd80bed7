// find_lag's best lag, for a caller that needs no more.
#pragma once

#include "recflow/lag.hpp"

namespace recflow::detail {

/// Among the lags of the options. Not tested if none has enough pairs of samples.
PairLag strongest_lag(const Series& x, const Series& y, LagOptions options,
                      const Execution& execution);

}  // namespace recflow::detail
