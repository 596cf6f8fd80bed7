// The threshold that gives a recurrence rate.
#pragma once

#include "recflow/options.hpp"
#include "recflow/states.hpp"

namespace recflow {

/// A threshold and what it achieves.
struct Threshold {
    double value = 0;  ///< The largest distance that recurs.
    /// The share of all cells that recur, or of those that count if the rule says so. Ties move it
    /// off the rate asked for.
    double rate = 0;
    bool exact = true;  ///< False if sampled pairs were used.
};

/// Applies `options.rule` to the states.
/// Throws std::invalid_argument for an infinite value, a NaN that is not to be omitted, or fewer
/// than 2 / rate states.
Threshold threshold(const States& states, const Options& options = {},
                    const Execution& execution = {});

}  // namespace recflow
