// The correlations of two series' features over lags, and each view's curve.
#pragma once

#include <array>

#include "lags/views.hpp"

namespace recflow::detail {

using Lags = std::vector<std::int64_t>;

/// Ascending and distinct.
Lags sorted_lags(Lags lags);
Lags lags_between(std::int64_t first, std::int64_t last);

/// Ascending lags, cut into runs that one transform can serve: the place after each run.
std::vector<std::size_t> run_ends(const Lags& lags);

/// The excess of joint recurrences at some ascending lags.
struct Curves {
    /// For each lag and view, a weighted sum of squared correlations.
    std::vector<Bundle> excess;
    /// For each lag and View::pairing(), the pairs of samples.
    std::vector<std::array<float, 4>> pairs;
};

Curves curves_of(const Signal& x, const Signal& y, const Lags& lags, Job job);

/// For `span` lags from `first` on and each view, the summed products of the two series' weighted
/// squares, over what one pair of unrelated samples would give.
std::vector<Bundle> joint_spreads(const Signal& x, const Signal& y, std::int64_t first,
                                  std::size_t span, const Job& job);

constexpr std::size_t jackknife_parts = 16;

/// The excess with each of jackknife_parts stretches of time left out in turn, and last with all.
std::vector<std::vector<Bundle>> jackknife_of(const Signal& x, const Signal& y, const Lags& lags,
                                              Job job);

}  // namespace recflow::detail
