// How well the two series fit at one lag, and at the lags round it.
#pragma once

#include <array>
#include <functional>
#include <utility>

#include "lags/curves.hpp"

namespace recflow::detail {

/// A function of x and one of y, which are 0 where their masks are. A null mask is all 1.
struct FittedPair {
    std::array<Samples, 2> values;
    std::array<const float*, 2> masks{};
};

/// The functions of x and of y that agree most in a view.
struct Fit {
    /// Their correlation, and the highest in any view.
    double correlation = 0;
    double strength = 0;
    /// That of the values themselves.
    double line = 0;
    /// The strongest plain correlation in the view's layers, with its sign.
    double slope = 0;
    /// For x and for y: the weights of the layer's channels, and the column that weighs most.
    std::array<Vector, 2> weights;
    std::array<std::size_t, 2> columns{};

    /// Whether a straight line gives half of the variance that the functions explain.
    bool is_monotonic() const { return 2 * slope * slope >= correlation * correlation; }
};

Fit fit_at(const Signal& x, const Signal& y, std::int64_t lag, std::size_t view, const Job& job);

FittedPair pair_of(const Signal& x, const Signal& y, std::size_t view, const Fit& fit,
                   const Job& job);

constexpr std::size_t jackknife_parts = 16;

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
