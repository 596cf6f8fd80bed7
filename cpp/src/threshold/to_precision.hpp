// A threshold from only as many pairs as a stated precision needs.
#pragma once

#include <optional>

#include "recflow/options.hpp"
#include "series/points.hpp"

namespace recflow::detail {

/// Thresholds are in the record's inner units.
struct ThresholdEstimate {
    double threshold;
    double rate;
    /// The standard error of the logarithm of the rate that `threshold` really gives, against that
    /// of the exact threshold; 0 if the threshold was given.
    double rate_error;
    /// Of the cells beyond the Theiler window, the share that does not recur, and its relative
    /// standard error.
    double apart;
    double apart_error;
    /// A somewhat larger threshold, and the logarithm of the factor by which its rate is higher.
    double wider;
    double widening;
};

/// Aims at a relative standard error `error` in the rate. Empty if counting all pairs is about as
/// cheap, or if too few of those drawn bear on the answer.
std::optional<ThresholdEstimate> threshold_to_precision(const Points& points,
                                                        const Options& options, double error,
                                                        const Job& job);

}  // namespace recflow::detail
