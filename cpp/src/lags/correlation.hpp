// Sums of x[t] * y[t + lag] over many lags, by Fourier transforms of blocks of rows.
#pragma once

#include "numeric/fourier.hpp"

namespace recflow::detail {

using Lags = std::vector<std::int64_t>;

/// Ascending and distinct.
Lags sorted_lags(Lags lags);
Lags lags_between(std::int64_t first, std::int64_t last);
/// Ascending lags, cut into runs that are short enough for one transform.
std::vector<Lags> runs_in(const Lags& lags);

/// Which lanes of y each lane of x is set against.
enum class Against { same, all };

/// The sums in each of `parts` equal stretches of time, and last over all. In each, the sum for the
/// k-th of n ascending lags and y's lane l is at `(j * n + k) * bundle + l`, where j is x's lane if
/// it is set against all, and otherwise 0.
std::vector<Samples> lagged_sums(const Panel& x, const Panel& y, std::size_t length,
                                 const Lags& lags, Against against, std::size_t parts, Job job);

}  // namespace recflow::detail
