// Nearest neighbours among the states.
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

}  // namespace recflow
