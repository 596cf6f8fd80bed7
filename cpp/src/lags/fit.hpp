// How well the two series fit at one lag, and at the lags round it.
#pragma once

#include <array>
#include <functional>

#include "lags/curves.hpp"

namespace recflow::detail {

/// The functions of x and of y that agree most in a view.
struct Fit {
    /// Their correlation; the highest in any view; and that of the values themselves.
    double correlation = 0;
    double strength = 0;
    double line = 0;
    /// The strongest plain correlation in the view's layers, with its sign.
    double slope = 0;
    /// For x and for y: the weights of the layer's channels, and the column that weighs most.
    std::array<Vector, 2> weights;
    std::array<const Column*, 2> columns{};

    /// A fit is monotonic if a straight line gives this share of the variance that it explains.
    static constexpr double straight_share = 0.5;
    bool is_monotonic() const {
        return slope * slope >= straight_share * correlation * correlation;
    }
};

Fit fit_at(Pair pair, std::int64_t lag, std::size_t view, const Job& job);

/// A function of x and one of y, which are 0 where their masks are.
struct FittedPair {
    std::array<Samples, 2> values;
    std::array<Samples, 2> masks;
};

FittedPair functions_of(Pair pair, const View& view, const Fit& fit, const Job& job);

/// The correlations of two functions at some ascending lags, and their errors.
struct Jackknife {
    Jackknife(const FittedPair& pair, const Lags& lags, const Job& job);

    const Vector& whole() const { return parts.back(); }
    /// The standard error of a statistic of the correlations.
    double error(const std::function<double(const Vector&)>& statistic) const;

    /// With each of most_parts stretches of time left out in turn, and last with all.
    std::vector<Vector> parts{most_parts + 1};
};

/// Sets where the pair's correlation peaks within a step of the best lag, and the error of that.
void place_finely(const FittedPair& pair, Lag& found, const Job& job);

}  // namespace recflow::detail
