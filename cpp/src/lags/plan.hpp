// Where the default search looks: with every view at the close lags, and round the best of the far
// ones, which are seen through the coarsest features only.
#pragma once

#include <array>

#include "lags/correlation.hpp"
#include "lags/views.hpp"
#include "support/select.hpp"

namespace recflow::detail {

/// Where a search looks.
struct Plan {
    /// Ascending and distinct.
    Lags lags;
    /// Lags beyond this are penalised.
    double near = infinity;
    /// How many pairs of series share alpha with this one, itself included.
    std::size_t family = 1;
    /// If far lags are left out: for each layer and all lags, the strongest coarse correlation.
    std::array<Samples, 2> coarse{};
};

/// The lags that a default search always covers either way, free of any penalty; and the furthest.
std::size_t least_reach(std::size_t length);
constexpr std::size_t most_reach(std::size_t length) { return length / 4; }
Plan default_plan(Pair pair, Job job);

}  // namespace recflow::detail
