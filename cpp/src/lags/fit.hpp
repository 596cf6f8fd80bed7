// How well the two series fit at one lag, and at the lags round it.
#pragma once

#include <array>
#include <functional>
#include <utility>

#include "lags/curves.hpp"

namespace recflow::detail {

/// A function of x and one of y, and their masks, which are null if nothing is missing.
struct FittedPair {
    std::array<Samples, 2> values;
    std::array<const float*, 2> masks{};
};

/// The functions of x and of y that agree most in a view.
struct Fit {
    /// Their correlation, and the highest in any view.
    double correlation = 0;
    double strength = 0;
    /// The strongest plain correlation in the view's layers, with its sign.
    double slope = 0;
    /// For x and for y: the channels, their weights, and the column that weighs most.
    std::array<Starts, 2> channels;
    std::array<Vector, 2> weights;
    std::array<std::size_t, 2> columns{};
};

Fit fit_at(const Signal& x, const Signal& y, std::int64_t lag, std::size_t view, const Job& job);

/// The pair's correlation at some ascending lags: with each of jackknife_parts stretches of time
/// left out in turn, and last with all.
std::vector<Vector> jackknife_of(const FittedPair& pair, const Lags& lags, const Job& job);

/// The jackknife's standard error of a statistic of those correlations.
double jackknife_error(const std::vector<Vector>& parts,
                       const std::function<double(const Vector&)>& statistic);

/// Where the pair's correlation peaks within a step of the lag, and the standard error of that.
std::pair<double, double> fine_lag_of(const FittedPair& pair, std::int64_t lag, bool monotonic,
                                      const Job& job);

}  // namespace recflow::detail
