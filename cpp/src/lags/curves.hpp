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

/// That the view has at a short lag, if the two series' gaps are unrelated.
double usual_pairs(const Signal& x, const Signal& y, const View& view);

/// At some ascending lags.
Curves curves_of(const Signal& x, const Signal& y, const Lags& lags, Job job);

}  // namespace recflow::detail
