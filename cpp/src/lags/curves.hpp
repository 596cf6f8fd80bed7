// Each view's curve over lags: how much more often two series recur together than by chance.
#pragma once

#include "lags/correlation.hpp"
#include "lags/views.hpp"

namespace recflow::detail {

struct Curves {
    /// For each lag and view, a weighted sum of squared correlations. Where fewer pairs of samples
    /// overlap than is usual, it is scaled down in proportion, so that chance is alike at all lags.
    std::vector<Bundle> excess;
    /// The same, but scaled down only where under half overlap. A view's lags are compared by it.
    std::vector<Bundle> heights;
    /// The pairs of samples.
    std::vector<Bundle> pairs;
};

/// At some ascending lags.
Curves curves_of(Pair pair, const Lags& lags, Job job);

}  // namespace recflow::detail
