// How strongly two series would seem to depend on each other if their phases were unrelated.
//
// A fair sample of the frequencies stands for all, each rounded at random to a grid a few times
// finer than the lags can resolve. So the cost does not depend on the length of the series.
#pragma once

#include "lags/null_model.hpp"

namespace recflow::detail {

/// From surrogates, each of which turns each frequency of all of y's features alike, by a random
/// angle (Prichard and Theiler, 1994).
NullModel phase_null(Pair pair, const Lags& lags, std::size_t surrogates, std::uint64_t seed,
                     Job job);

}  // namespace recflow::detail
