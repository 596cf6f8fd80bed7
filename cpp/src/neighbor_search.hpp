// The k nearest neighbours of every state, on nanoflann.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "points.hpp"

namespace recflow::detail {

struct Neighbor {
    double distance;
    Index state;
};

struct NeighborQuery {
    std::size_t k;
    std::size_t theiler;
    bool skip_identical;  ///< Whether to pass over states at distance zero.
};

/// Calls `take(i, neighbors)` for each present state, from several threads. The neighbours, at
/// most k, are in order of distance and then of index.
void find_neighbors(const Points& points, const NeighborQuery& query, Job job,
                    const std::function<void(Index, const std::vector<Neighbor>&)>& take);

}  // namespace recflow::detail
