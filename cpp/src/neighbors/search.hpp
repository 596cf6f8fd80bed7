// The k nearest neighbours of every state.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "neighbors/tree.hpp"

namespace recflow::detail {

struct Neighbor {
    double distance;
    Index state;

    /// Nearer or, at the same distance, earlier.
    bool operator<(const Neighbor& other) const {
        return distance < other.distance || (distance == other.distance && state < other.state);
    }
};

/// Keeps the k nearest states, in order.
class Nearest : public Collector {
public:
    Nearest(Metric metric, std::size_t k) : metric_(metric), k_(k) {}

    bool offer(Index other, double key) override;
    double radius() const override { return found.size() < k_ ? HUGE_VAL : found.back().distance; }

    std::vector<Neighbor> found;

private:
    Metric metric_;
    std::size_t k_;
};

using TakeNeighbors = std::function<void(Index, const std::vector<Neighbor>&)>;

/// Calls `take(i, neighbors)` for each present state, from several threads, with at most k
/// neighbours in order.
void find_neighbors(const Points& points, std::size_t k, std::size_t theiler, Job job,
                    const TakeNeighbors& take);

}  // namespace recflow::detail
