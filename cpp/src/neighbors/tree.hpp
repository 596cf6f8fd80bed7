// A k-d tree that offers the states around a point, nearest cells first.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "series/points.hpp"

namespace recflow::detail {

/// Decides which of the states offered to keep.
class Collector {
public:
    virtual ~Collector() = default;
    /// False if there is no use for later states identical to `other`.
    virtual bool offer(Index other, double key) = 0;
    /// The distance up to which offers are still wanted.
    virtual double radius() const = 0;
};

/// The states first <= i < last.
struct Stretch {
    std::size_t first;
    std::size_t last;

    static Stretch around(std::size_t state, std::size_t reach) {
        return {state - std::min(state, reach), state + reach + 1};
    }
};

/// Holds each distinct present state once, as a row. Its depth is at most log2 of their number.
class NeighborTree {
public:
    NeighborTree(const Points& points, Job job);
    NeighborTree(const NeighborTree&) = delete;
    NeighborTree& operator=(const NeighborTree&) = delete;
    ~NeighborTree();

    std::size_t rows() const { return starts_.size() - 1; }
    const double* row(std::size_t r) const { return &values_[r * dimension_]; }
    /// A row's states, in ascending order.
    const Index* begin(std::size_t r) const { return states_.data() + starts_[r]; }
    const Index* end(std::size_t r) const { return states_.data() + starts_[r + 1]; }

    /// Offers at least every state within the collector's radius, except the `barred` ones.
    void search(const double* query, Stretch barred, Collector& collector) const;

private:
    class Walk;
    template <Metric metric>
    class WalkIn;

    std::size_t dimension_;
    Buffer<double> values_;
    std::vector<Index> starts_;
    std::vector<Index> states_;
    std::unique_ptr<const Walk> walk_;
};

/// Searches around each present state, with a copy of `blank` on each thread. Beyond a Collector,
/// that has `bool start(state)`, which is false to give up, and `void finish()`.
template <class Each>
void search_around_each(const Points& points, std::size_t theiler, const Each& blank, Job job) {
    if (points.present() == 0 || theiler >= points.size()) return;
    const NeighborTree tree(points, job.part(0));
    job.scattered_blocks(tree.rows(), 256, [&](std::size_t begin, std::size_t end, Job& task) {
        Each collector = blank;
        std::size_t searches = 0;
        for (std::size_t r = begin; r < end; ++r) {
            for (const Index* state = tree.begin(r); state != tree.end(r); ++state) {
                if (++searches % 16 == 0) task.poll();
                if (!collector.start(*state)) return;
                tree.search(tree.row(r), Stretch::around(*state, theiler), collector);
                collector.finish();
            }
        }
    });
}

}  // namespace recflow::detail
