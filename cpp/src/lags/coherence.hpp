// The maximum-likelihood delay (Hannan and Thomson, 1971; Knapp and Carter, 1976).
//
// The cross-spectrum's phase at each frequency counts by g / (1 - g), with g the squared coherence.
// So a trend, a shared cycle or a band of noise counts for what it tells of the lag, and not for
// its variance.
#pragma once

#include "lags/evidence.hpp"
#include "lags/fit.hpp"

namespace recflow::detail {

struct Delay {
    /// The mutual information of the two records, -n / 2 times the mean of log(1 - g), less half a
    /// nat for each band in which g was estimated.
    double information = 0;
    /// The weighted cross-correlation at each of the evidence's lags.
    Vector correlations;
    /// How many rows carry its top: the square of the sum of their products, over the sum of the
    /// squares. A spike in each series is coherent at all frequencies, but has one.
    double rows = 0;
    /// The filtered series that have it.
    FittedPair pair;
};

/// Coherence is measured with a delay taken out: `guess`, or that of the whitened series.
Delay likeliest_delay(const Evidence& evidence, std::int64_t guess, const Job& job);

}  // namespace recflow::detail
