// A k-d tree that is laid out for vectors, for counting whole boxes of states at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "series/distinct.hpp"
#include "series/kd_order.hpp"
#include "series/points.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace recflow::detail {

/// The points that a tree is to hold, with room to fill its last leaf.
struct Members {
    /// Each present state by itself.
    Members(const Points& points, const Job& job);
    /// The earliest state of each group, which stands for them all.
    Members(const Groups& groups, const Job& job);

    std::size_t size;
    Buffer<Member> list;
};

/// Leaves of 16 points, under levels of 16 boxes a node, so that one vector operation tests a whole
/// node. The last leaf is filled with points that weigh nothing.
template <class T>
class BoxTree {
public:
    struct Level {
        std::size_t count;
        std::vector<T> boxes;  ///< For each node of `fan` boxes, the lower bounds, then the upper.
        std::vector<std::uint64_t> weights;
    };

    /// Unless `sorted`, the states stay in time order, for data on which boxes prune nothing.
    BoxTree(const Points& points, Members members, bool sorted, Job job);

    const Points& points() const { return points_; }
    /// The number of points in the tree.
    std::size_t size() const { return members_.size; }
    const Member& member(std::size_t place) const { return members_.list[place]; }
    /// One after another: `fan` values of each coordinate, then `fan` weights.
    const T* leaves() const { return leaves_.data(); }

    /// The leaves' boxes are at depth 0, and the root's at this one.
    std::size_t top() const { return levels_.size() - 1; }
    const Level& level(std::size_t depth) const { return levels_[depth]; }
    /// The box at a depth that holds a leaf.
    static std::size_t box_around(std::size_t leaf, std::size_t depth) {
        static_assert(fan == 1U << 4U);
        return leaf >> (4 * depth);
    }
    /// One box, or with the first of a node, all of that node's.
    Boxes<T> boxes_at(std::size_t depth, std::size_t box) const {
        const T* lower = &levels_[depth].boxes[box_offset(box)];
        return {lower, lower + points_.dimension() * fan};
    }

private:
    Level& add_level(std::size_t count);
    void fill_leaf(std::size_t leaf);
    void fill_box(std::size_t depth, std::size_t box);
    std::size_t box_offset(std::size_t box) const {
        return box / fan * 2 * points_.dimension() * fan + box % fan;
    }

    const Points& points_;
    Members members_;
    Buffer<T> leaves_;
    std::vector<Level> levels_;
};

extern template class BoxTree<float>;
extern template class BoxTree<double>;

}  // namespace recflow::detail
