// A look at many lags through the coarsest features only, which finds where to look closely.
#pragma once

#include <array>

#include "lags/views.hpp"

namespace recflow::detail {

struct FarLags {
    /// For each layer and each lag from -reach to reach, the strongest of those correlations.
    std::array<Samples, 2> strength;
    /// Beyond `inner`, the lag at which one of them stands out most from its other lags.
    std::int64_t peak = 0;
};

FarLags look_far(Pair pair, std::int64_t inner, std::size_t reach, Job job);

}  // namespace recflow::detail
