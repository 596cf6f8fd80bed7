#include "series/box_tree.hpp"

#include <algorithm>
#include <utility>

#include "support/bits.hpp"

namespace recflow::detail {

Members::Members(const Points& points, const Job& job) : size(points.present()), list(size + fan) {
    for (std::size_t m = 0; m < size; ++m) {
        job.poll_at(m);
        list[m] = {0, points.nth_present(m), 1};
    }
}

Members::Members(const Groups& groups, const Job& job)
    : size(groups.first.size()), list(size + fan) {
    for (std::size_t m = 0; m < size; ++m) {
        job.poll_at(m);
        list[m] = {0, groups.first[m], groups.size[m]};
    }
}

template <class T>
BoxTree<T>::BoxTree(const Points& points, Members members, bool sorted, Job job)
    : points_(points), members_(std::move(members)) {
    Member* list = members_.list.data();
    if (sorted) kd_order(points, list, size(), job.part(0.9));

    const std::size_t leaves = divide_up(size(), fan);
    for (std::size_t m = size(); m < leaves * fan; ++m) list[m] = {0, list[m - 1].state, 0};
    leaves_ = Buffer<T>(leaves * (points.dimension() + 1) * fan);
    add_level(leaves);
    job.blocks(leaves, 512, [&](std::size_t begin, std::size_t end, Job&) {
        for (std::size_t leaf = begin; leaf < end; ++leaf) fill_leaf(leaf);
    });
    while (levels_.back().count > fan) {
        const std::size_t count = add_level(divide_up(levels_.back().count, fan)).count;
        for (std::size_t box = 0; box < count; ++box) fill_box(levels_.size() - 1, box);
    }
}

template <class T>
typename BoxTree<T>::Level& BoxTree<T>::add_level(std::size_t count) {
    const std::size_t values = divide_up(count, fan) * 2 * points_.dimension() * fan;
    return levels_.emplace_back(
        Level{count, std::vector<T>(values), std::vector<std::uint64_t>(count)});
}

template <class T>
void BoxTree<T>::fill_leaf(std::size_t leaf) {
    const std::size_t dimension = points_.dimension();
    const Member* members = &member(leaf * fan);
    T* values = &leaves_[leaf * (dimension + 1) * fan];
    T* box = &levels_[0].boxes[box_offset(leaf)];
    for (std::size_t c = 0; c < dimension; ++c, values += fan) {
        const T* coordinate = points_.template coordinates<T>()[c];
        T lower = coordinate[members[0].state];
        T upper = lower;
        for (std::size_t m = 0; m < fan; ++m) {
            const T value = coordinate[members[m].state];
            values[m] = value;
            lower = std::min(lower, value);
            upper = std::max(upper, value);
        }
        box[c * fan] = lower;
        box[(dimension + c) * fan] = upper;
    }
    for (std::size_t m = 0; m < fan; ++m) {
        values[m] = static_cast<T>(members[m].weight);
        levels_[0].weights[leaf] += members[m].weight;
    }
}

template <class T>
void BoxTree<T>::fill_box(std::size_t depth, std::size_t box) {
    const std::size_t dimension = points_.dimension();
    const Level& below = levels_[depth - 1];
    const std::size_t children = std::min(fan, below.count - box * fan);
    const T* from = &below.boxes[box_offset(box * fan)];
    T* to = &levels_[depth].boxes[box_offset(box)];
    for (std::size_t c = 0; c < 2 * dimension; ++c, from += fan, to += fan) {
        *to = c < dimension ? *std::min_element(from, from + children)
                            : *std::max_element(from, from + children);
    }
    for (std::size_t child = 0; child < children; ++child) {
        levels_[depth].weights[box] += below.weights[box * fan + child];
    }
}

template class BoxTree<float>;
template class BoxTree<double>;

}  // namespace recflow::detail
