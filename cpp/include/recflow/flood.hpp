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
///
/// With Entry::anywhere it enters at each non-recurrent cell in turn. `flooded` then sums the cells
/// that it reaches, and `nonrecurrent` those that lie ahead: g (g + 1) / 2 for each unbroken
/// channel of g non-recurrent cells, and m (m + 1) / 2 for each diagonal of m. Estimates of these
/// that would pass 2^62 are both scaled down by one power of two.
struct Flow {
    std::uint64_t flooded = 0;       ///< The cells that it covered.
    std::uint64_t nonrecurrent = 0;  ///< The non-recurrent cells of those diagonals.
    Threshold threshold;
    std::size_t states = 0;   ///< The side of the plot.
    std::size_t present = 0;  ///< The states that hold no missing value.
    /// False if `flooded` was estimated from a sample of the diagonals, or of the entries.
    bool all_flooded = true;
    /// Under Options::precision or Entry::anywhere, the standard error of value(); otherwise 0.
    double error = 0;
    /// In a batch, why value() is NaN.
    Problem problem = Problem::none;
    /// As in the options. It tells best_of() which rule to apply.
    Entry entry = Entry::top;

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
/// theiler + 2 states. With Entry::anywhere, it also throws for several bands, and for an exact
/// count of over 3.8 million diagonals, whose sums could pass 2^63.
Flow flow(const States& states, const Options& options = {}, const Execution& execution = {});

/// A flow, diagonal by diagonal.
struct FloodLengths {
    /// Element k is the flooded cells of diagonal j - i = k, over all bands; 0 for k <= theiler.
    /// With Entry::anywhere it is summed over all entries, which are never sampled here.
    std::vector<std::int64_t> lengths;
    Threshold threshold;
};

/// The flooded cells on each diagonal. Throws as flow() does.
FloodLengths flood_lengths(const States& states, const Options& options = {},
                           const Execution& execution = {});

}  // namespace recflow
