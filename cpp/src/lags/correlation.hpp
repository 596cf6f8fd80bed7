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

/// A record is cut into so many stretches of time, for threads and for the jackknife.
constexpr std::size_t most_parts = 16;

/// Which lanes of y each lane of x is set against.
enum class Against { same, all };

/// The sums in each of `parts` equal stretches of time, and last over all. In each, the k-th of n
/// ascending lags is at `j * n + k`, where j is x's lane if it is set against all, and otherwise 0.
std::vector<std::vector<Bundle>> lagged_sums(const Panel& x, const Panel& y, std::size_t length,
                                             const Lags& lags, Against against, std::size_t parts,
                                             Job job);

}  // namespace recflow::detail
