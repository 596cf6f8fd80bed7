// The recurrence network (Donner, Zou, Donges, Marwan and Kurths, 2010). Its nodes are the states,
// and its links the recurrences outside the Theiler window.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "recflow/options.hpp"
#include "recflow/states.hpp"
#include "recflow/threshold.hpp"

namespace recflow {

/// The most memory that the links of a network, or a sparse matrix, may take.
inline constexpr double max_link_bytes = 2147483648.0;

struct Network {
    /// The states that `degree` and `clustering` are of: all, unless they were sampled.
    std::vector<std::int64_t> nodes;
    /// 0 for a missing state.
    std::vector<std::int64_t> degree;
    /// The share of a node's pairs of neighbours that are linked; 0 if it has none.
    std::vector<double> clustering;
    /// That share among the pairs of all nodes together; NaN if there are none.
    double transitivity = 0;
    /// Over the states that are not missing.
    double mean_clustering = 0;
    /// If the network was sampled, the standard error of `transitivity`.
    std::optional<double> error;
    Threshold threshold;
};

/// Options::precision samples the nodes, and pairs of their neighbours. Throws
/// std::invalid_argument as rqa() does, for ThresholdRule::neighbors, and past max_link_bytes.
Network recurrence_network(const States& states, const Options& options = {},
                           const Execution& execution = {});

}  // namespace recflow
