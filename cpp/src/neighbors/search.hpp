// The k nearest neighbours of every state.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "series/points.hpp"

namespace recflow::detail {

struct Neighbor {
    double distance;
    Index state;

    /// Nearer or, at the same distance, earlier.
    bool operator<(const Neighbor& other) const {
        return distance < other.distance || (distance == other.distance && state < other.state);
    }
};

using TakeNeighbors = std::function<void(Index, const std::vector<Neighbor>&)>;

/// Calls `take(i, neighbors)` for each present state, from several threads, with at most k
/// neighbours in order.
void find_neighbors(const Points& points, std::size_t k, std::size_t theiler, Job job,
                    const TakeNeighbors& take);

}  // namespace recflow::detail
