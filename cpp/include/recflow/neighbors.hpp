// Neighbours among the states: the nearest ones, and how many lie within a radius.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "recflow/options.hpp"
#include "recflow/states.hpp"

namespace recflow {

/// Row-major tables with k columns and a row for each state, nearest first. Where a state is
/// missing or has fewer than k neighbours, the index is -1 and the distance infinite.
struct Neighbors {
    std::vector<std::int64_t> indices;
    std::vector<double> distances;
};

/// For each state i, the k nearest states j with |i - j| > options.theiler. Of two at the same
/// distance, the earlier comes first. Only `metric`, `theiler` and `omit_missing` play a part.
/// Throws std::invalid_argument for bad values, or unless 1 <= k < states.size().
Neighbors nearest_neighbors(const States& states, std::size_t k, const Options& options = {},
                            const Execution& execution = {});

/// The most radii in one count.
inline constexpr std::size_t max_radii = 1'000'000;

enum class Counting {
    in_total,   ///< One count for each radius.
    per_state,  ///< A row-major table, with a row for each state and a column for each radius.
};

/// For each radius, in the order given, the ordered pairs of states (i, j) with |i - j| >
/// options.theiler whose distance is at most that radius. The counts are exact. A missing state has
/// no neighbours and is none. Only `metric`, `theiler` and `omit_missing` play a part.
/// Throws std::invalid_argument for bad values, or for a radius that is negative or NaN.
std::vector<std::int64_t> count_neighbors(const States& states, const std::vector<double>& radii,
                                          Counting counting = Counting::in_total,
                                          const Options& options = {},
                                          const Execution& execution = {});

/// The same for the pairs of one of `states` and one of `others`, which must have the same
/// dimension. There is no Theiler window between two sets, so options.theiler must be 0.
std::vector<std::int64_t> count_neighbors(const States& states, const States& others,
                                          const std::vector<double>& radii,
                                          Counting counting = Counting::in_total,
                                          const Options& options = {},
                                          const Execution& execution = {});

}  // namespace recflow
