// The recurrence flow of one set of states.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "recflow/options.hpp"
#include "recflow/problem.hpp"
#include "recflow/states.hpp"
#include "recflow/threshold.hpp"

namespace recflow {

/// A fluid enters each upper diagonal at the top of each band and stops at its first recurrence.
struct Flow {
    std::uint64_t flooded = 0;       ///< The cells that it covered.
    std::uint64_t nonrecurrent = 0;  ///< The non-recurrent cells of those diagonals.
    Threshold threshold;
    std::size_t states = 0;   ///< The side of the plot.
    std::size_t present = 0;  ///< The states that hold no missing value.
    /// False if, under Options::precision, `flooded` was estimated from a sample of the diagonals.
    bool all_flooded = true;
    /// Under Options::precision, the standard error of value(); otherwise 0.
    double error = 0;
    /// In a batch, why value() is NaN.
    Problem problem = Problem::none;

    /// Whether nothing was sampled.
    bool exact() const { return all_flooded && threshold.exact; }

    /// flooded / nonrecurrent, in [0, 1]; NaN if there is no non-recurrent cell.
    double value() const {
        return nonrecurrent == 0 ? std::numeric_limits<double>::quiet_NaN()
                                 : static_cast<double>(flooded) / static_cast<double>(nonrecurrent);
    }
};

/// Floods the recurrence plot of the states, in memory linear in their number.
/// Throws std::invalid_argument as threshold() does, for zero bands, and for fewer than
/// theiler + 2 states.
Flow flow(const States& states, const Options& options = {}, const Execution& execution = {});

/// A flow, diagonal by diagonal.
struct FloodLengths {
    /// Element k is the flooded cells of diagonal j - i = k, over all bands; 0 for k <= theiler.
    std::vector<std::int64_t> lengths;
    Threshold threshold;
};

/// The flooded cells on each diagonal. Throws as flow() does.
FloodLengths flood_lengths(const States& states, const Options& options = {},
                           const Execution& execution = {});

}  // namespace recflow
