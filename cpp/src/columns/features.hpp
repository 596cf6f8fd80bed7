// The functions of a column whose products make up its smooth recurrence plots.
//
// Two samples recur, smoothly, to the degree that their ranks u and v are close. Such a kernel is a
// short sum of `weight(k) * cos(pi k u) * cos(pi k v)`, so how much more often two series recur
// together than by chance is a weighted sum of the squared correlations of their cosines.
#pragma once

#include <vector>

#include "numeric/algebra.hpp"
#include "recflow/removal.hpp"

namespace recflow::detail {

/// A function of a column, with mean 0 and variance 1; or 0 throughout, if it is constant.
struct Feature {
    Samples samples;
    /// Before it was scaled. Ties shrink the finer cosines.
    double variance = 0;
    double kurtosis = 0;
};

/// The values with far outliers drawn in, their normal scores, and then the cosines from order 1.
constexpr std::size_t value_feature = 0;
constexpr std::size_t score_feature = 1;
constexpr std::size_t cosine_feature(std::size_t order) { return 1 + order; }

/// Centres and scales the samples that are not NaN. Each of the others repeats the one before it.
Feature feature_of(Samples samples, const Removal& removal, const Job& job);

/// The features up to a cosine's order, of values in which NaN is missing. The removal applies to
/// each, since a season can also set the spread, or how often a value is 0.
std::vector<Feature> features_of(const Vector& values, std::size_t order, const Removal& removal,
                                 const Job& job);

}  // namespace recflow::detail
