// How strongly two series would seem to depend on each other if their phases were unrelated.
#pragma once

#include "lags/null_model.hpp"

namespace recflow::detail {

/// A surrogate turns each frequency of all of y's features alike, by a random angle (Prichard and
/// Theiler, 1994).
NullModel phase_null(const Signal& x, const Signal& y, const Lags& lags, std::size_t surrogates,
                     std::uint64_t seed, Job job);

}  // namespace recflow::detail
