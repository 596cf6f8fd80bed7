// The distance between two states.
#pragma once

namespace recflow {

/// Distances are float64, with coordinates summed in order and no fused multiply-add.
enum class Metric {
    euclidean,  ///< The rounded square root of the sum of squared differences.
    chebyshev,  ///< The largest absolute difference.
    manhattan,  ///< The sum of absolute differences.
};

}  // namespace recflow
