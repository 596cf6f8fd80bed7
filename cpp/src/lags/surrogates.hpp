// How strongly two series would seem to depend on each other if their phases were unrelated.
#pragma once

#include "lags/curves.hpp"

namespace recflow::detail {

/// A surrogate turns each frequency of all of y's features alike, by a random angle.
struct PhaseNull {
    /// Of the excess at one lag, times the pairs of samples that it rests on.
    PerView mean{};
    /// That of the chi-squared distribution with the excess's scatter.
    PerView freedom{};
    /// For each surrogate, its highest excess at any of the lags, over the mean.
    std::vector<PerView> highest;
};

PhaseNull phase_null(const Signal& x, const Signal& y, const Lags& lags, std::size_t surrogates,
                     std::uint64_t seed, Job job);

}  // namespace recflow::detail
