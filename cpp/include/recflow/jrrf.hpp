// How well one set of states reproduces the recurrences of another.
#pragma once

#include "recflow/threshold.hpp"

namespace recflow {

/// The joint recurrence rate fraction, and the two thresholds behind it.
struct JointRecurrence {
    double value = 0;  ///< The share of the reference's recurrences that both plots have.
    Threshold reference;
    Threshold reconstruction;
};

/// Compares two plots of equal size, each at its own threshold, main diagonal included. A state
/// that is missing in either is left out of the share. `theiler` and `bands` play no part.
/// Time is quadratic in the number of states, memory linear.
/// Throws std::invalid_argument as threshold() does, and if the sizes differ.
JointRecurrence jrrf(const States& reference, const States& reconstruction,
                     const Options& options = {}, const Execution& execution = {});

}  // namespace recflow
