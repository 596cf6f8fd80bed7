// Counts the cells within a distance, taking whole boxes of states at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "series/box_tree.hpp"

namespace recflow::detail {

/// The distances in (low, high].
struct Bracket {
    double low;
    double high;
};

/// An exact distance and the number of cells that have it.
struct CountedDistance {
    double distance;
    std::uint64_t cells;
};

struct Tally {
    Counts cells{0, 0};  ///< The cells within each end of the bracket, out of all n * n.
    std::vector<CountedDistance> entries;  ///< Those in the bracket, as far as there was room.
    bool complete = false;                 ///< Whether the entries are all of them.
    std::uint64_t leaf_pairs = 0;          ///< The work that it took.

    void add(const Tally& part) {
        cells.low += part.cells.low;
        cells.high += part.cells.high;
        leaf_pairs += part.leaf_pairs;
        entries.insert(entries.end(), part.entries.begin(), part.entries.end());
    }
};

/// A tree over the present states. With T = double it merges identical states and its counts are
/// exact; with T = float they are those of distances off by up to Points::coarse_error().
template <class T>
class CountingTree {
public:
    /// Unless `sorted`, the states stay in time order, for data on which boxes prune nothing.
    CountingTree(const Points& points, bool sorted, Job job);

    /// The number of points in the tree.
    std::size_t size() const { return tree_.size(); }

    /// Counts at both ends of the bracket, and collects up to about `room` entries.
    Tally tally(Bracket bracket, std::size_t room, Job job) const;

private:
    class Walk;

    BoxTree<T> tree_;
};

extern template class CountingTree<float>;
extern template class CountingTree<double>;

}  // namespace recflow::detail
