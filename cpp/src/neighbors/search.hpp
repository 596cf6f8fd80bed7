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

/// Keeps the k nearest states.
class Nearest : public Collector {
public:
    Nearest(Metric metric, std::size_t k) : metric_(metric), k_(k) {}

    void clear() {
        found_.clear();
        radius_ = HUGE_VAL;
    }
    bool offer(Index other, double key) override;
    double radius() const override { return radius_; }
    /// Nearest first. It takes no more offers until it is cleared.
    const std::vector<Neighbor>& in_order();

private:
    /// Up to so many are kept in order as they come, which takes time in proportion to k.
    /// More are gathered in no order, and cut back to k whenever they have doubled.
    static constexpr std::size_t most_in_order = 128;

    bool insert(Neighbor candidate);
    bool gather(Neighbor candidate);
    void drop_the_farthest();

    Metric metric_;
    std::size_t k_;
    double radius_ = HUGE_VAL;
    std::vector<Neighbor> found_;
};

using TakeNeighbors = std::function<void(Index, const std::vector<Neighbor>&)>;

/// Calls `take(i, neighbors)` for each present state, from several threads, with at most k
/// neighbours in order.
void find_neighbors(const Points& points, std::size_t k, std::size_t theiler, Job job,
                    const TakeNeighbors& take);

}  // namespace recflow::detail
