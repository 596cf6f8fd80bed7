// How strongly two series would seem to depend on each other if their phases were unrelated.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "recflow/options.hpp"

namespace recflow::detail {

/// A series has features in two layers, and a layer is judged in up to this many views.
constexpr std::size_t layers = 2;
constexpr std::size_t most_views = 8;

struct Spectra {
    const std::complex<float>* values;  ///< [frequency][layer][feature]
    const float* weights;               ///< [layer][view][feature]
    std::size_t features;
};

/// A surrogate turns every frequency of y by a random angle. Its curve, for a layer and a view, is
/// the sum over features j of x and k of y of `weight(j) * weight(k) * c(lag)^2`, where c is the
/// real part of the sum over frequencies f of `conj(x[f][j]) * y[f][k] * exp(2 pi i f lag)`.
struct PhaseNull {
    Spectra x;
    Spectra y;
    std::size_t views;
    std::vector<double> frequencies;  ///< In cycles a sample, up to a half.
    std::vector<std::size_t> lags;    ///< From 0.
    /// One draw of angles serves `windows` surrogates, whose lags start `spacing` apart.
    std::size_t windows;
    std::size_t spacing;
    std::size_t surrogates;
    std::uint64_t seed;
};

/// [surrogate][layer][view][3]: over the lags, the curve's maximum, mean and mean square.
std::vector<double> simulate(const PhaseNull& null, const Execution& execution);

}  // namespace recflow::detail
