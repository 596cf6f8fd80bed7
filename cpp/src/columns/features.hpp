// The functions of a column whose products make up its smooth recurrence plots.
//
// Two samples recur, smoothly, to the degree that their ranks u and v are close. Such a kernel is a
// short sum of `weight(k) * cos(pi k u) * cos(pi k v)`, so how much more often two series recur
// together than by chance is a weighted sum of the squared correlations of their cosines.
#pragma once

#include <array>
#include "numeric/algebra.hpp"
#include "recflow/removal.hpp"

namespace recflow::detail {

/// Each feature's order, the coarsest first: the value with far outliers drawn in, the normal
/// score, and then the cosines. The first cosine differs little from the score, so it waits.
constexpr int value_order = -1;
constexpr int score_order = 0;
constexpr std::array<int, 9> feature_orders{value_order, score_order, 2, 3, 1, 4, 5, 6, 7};
constexpr std::size_t score_feature = 1;
/// The value, the score, a fold and a wave.
constexpr std::size_t coarse_features = 4;

/// Of a feature before it was scaled. Ties shrink the variance of the finer cosines.
struct Moments {
    double variance = 0;
    double kurtosis = 0;
};

/// Gives the samples that are not NaN mean 0 and variance 1, or makes a constant 0. Each NaN then
/// repeats the sample before it.
Moments standardize(float* samples, std::size_t length, const Removal& removal, const Job& job);

/// Writes the first `count` features, one after another, of values in which NaN is missing. The
/// removal applies to each, since a season can also set the spread, or how often a value is 0.
void write_features(const Vector& values, std::size_t count, const Removal& removal, float* samples,
                    Moments* moments, const Job& job);

}  // namespace recflow::detail
