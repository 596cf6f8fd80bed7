#include "threshold/counting_tree.hpp"

#include <atomic>
#include <mutex>

#include "kernels/dispatch.hpp"
#include "series/distinct.hpp"
#include "support/bits.hpp"

namespace recflow::detail {

template <class T>
CountingTree<T>::CountingTree(const Points& points, bool sorted, Job job) : points_(points) {
    gather_members(job);
    if (sorted) kd_order(points, members_.data(), size_, job.part(0.9));

    const std::size_t leaves = divide_up(size_, fan);
    for (std::size_t m = size_; m < leaves * fan; ++m) members_[m] = {0, members_[m - 1].state, 0};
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
void CountingTree<T>::gather_members(const Job& job) {
    constexpr bool merge = std::is_same_v<T, double>;
    const Groups groups = merge ? group_identical(points_, job) : Groups{};
    size_ = merge ? groups.first.size() : points_.present();
    members_ = Buffer<Member>(size_ + fan);
    for (std::size_t m = 0; m < size_; ++m) {
        job.poll_at(m);
        members_[m] = merge ? Member{0, groups.first[m], groups.size[m]}
                            : Member{0, points_.nth_present(m), 1};
    }
}

template <class T>
typename CountingTree<T>::Level& CountingTree<T>::add_level(std::size_t count) {
    const std::size_t values = divide_up(count, fan) * 2 * points_.dimension() * fan;
    return levels_.emplace_back(
        Level{count, std::vector<T>(values), std::vector<std::uint64_t>(count)});
}

template <class T>
std::size_t CountingTree<T>::box_offset(std::size_t box) const {
    return box / fan * 2 * points_.dimension() * fan + box % fan;
}

template <class T>
void CountingTree<T>::fill_leaf(std::size_t leaf) {
    const std::size_t dimension = points_.dimension();
    const Member* members = &members_[leaf * fan];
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
void CountingTree<T>::fill_box(std::size_t depth, std::size_t box) {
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

/// One thread's part of a tally. Each leaf meets itself and the leaves after it, so that a pair
/// of different leaves stands for twice its cells.
template <class T>
class CountingTree<T>::Walk {
public:
    Walk(const CountingTree& tree, Bracket bracket, std::atomic<std::int64_t>& room, const Job& job)
        : tree_(tree),
          kernels_(kernels_for<T>(tree.points_.metric())),
          dimension_(tree.points_.dimension()),
          bracket_{tree.points_.template key_at<T>(bracket.low),
                   tree.points_.template key_at<T>(bracket.high)},
          room_(room),
          job_(job),
          catches_(room > 0 ? batch * catches_per_leaf : 0) {}

    void count_from(std::size_t leaf) {
        query_ = leaf;
        collecting_ = room_.load(std::memory_order_relaxed) > 0;
        pending_[waiting_++] = static_cast<std::uint32_t>(leaf);
        count_pending(1);
        visit(tree_.levels_.size() - 1, 0);
        count_pending(2);
    }

    const Tally& tally() const { return tally_; }

private:
    static constexpr std::size_t batch = 256;

    Boxes<T> boxes_at(std::size_t depth, std::size_t box) const {
        const T* lower = &tree_.levels_[depth].boxes[tree_.box_offset(box)];
        return {lower, lower + dimension_ * fan};
    }

    std::uint64_t cells_with(const Level& level, std::size_t first, std::uint64_t boxes) const {
        std::uint64_t weight = 0;
        for (; boxes != 0; boxes &= boxes - 1) weight += level.weights[first + lowest_bit(boxes)];
        return 2 * weight * tree_.levels_[0].weights[query_];
    }

    void visit(std::size_t depth, std::size_t node) {
        const Level& level = tree_.levels_[depth];
        const std::size_t first = node * fan;
        const std::size_t own = query_ >> (4 * depth);  // the box at this depth around the query
        std::uint64_t later = low_bits(std::min(fan, level.count - first));
        if (own >= first) {
            later &= ~low_bits(own - first + 1);
            if (depth > 0) visit(depth - 1, own);
        }
        if (later == 0) return;
        const BoxSides sides =
            kernels_.sort_boxes(boxes_at(0, query_), boxes_at(depth, first), dimension_, bracket_);
        const std::uint64_t inside = collecting_ ? 0 : sides.inside & later;
        const std::uint64_t cells_below = cells_with(level, first, sides.below & later);
        tally_.cells.low += cells_below;
        tally_.cells.high += cells_below + cells_with(level, first, inside);
        std::uint64_t open = later & ~(sides.below | sides.above | inside);
        for (; open != 0; open &= open - 1) {
            const std::size_t box = first + lowest_bit(open);
            if (depth > 0) {
                visit(depth - 1, box);
                continue;
            }
            pending_[waiting_++] = static_cast<std::uint32_t>(box);
            if (waiting_ == batch) count_pending(2);
        }
    }

    void count_pending(std::uint64_t mirrors) {
        if (waiting_ == 0) return;
        Counts counts{0, 0};
        const LeafPairs<T> pairs{
            tree_.leaves_.data(), dimension_, query_, pending_, waiting_, bracket_};
        const std::size_t caught =
            kernels_.count_leaves(pairs, counts, collecting_ ? catches_.data() : nullptr);
        tally_.cells.low += mirrors * counts.low;
        tally_.cells.high += mirrors * counts.high;
        tally_.leaf_pairs += waiting_;
        unpolled_ += waiting_ * dimension_;
        waiting_ = 0;
        if (caught > 0) keep(caught, mirrors);
        if (unpolled_ > 16384) {
            unpolled_ = 0;
            job_.poll();
        }
    }

    void keep(std::size_t caught, std::uint64_t mirrors) {
        const std::size_t before = tally_.entries.size();
        for (std::size_t c = 0; c < caught; ++c) {
            const Member& other = tree_.members_[catches_[c].point];
            for (std::uint32_t lanes = catches_[c].lanes; lanes != 0; lanes &= lanes - 1) {
                const Member& own = tree_.members_[query_ * fan + lowest_bit(lanes)];
                const std::uint64_t cells = mirrors * own.weight * other.weight;
                if (cells == 0) continue;
                tally_.entries.push_back({tree_.points_.distance(own.state, other.state), cells});
            }
        }
        const auto added = static_cast<std::int64_t>(tally_.entries.size() - before);
        collecting_ = room_.fetch_sub(added, std::memory_order_relaxed) > added;
    }

    const CountingTree& tree_;
    const Kernels<T>& kernels_;
    std::size_t dimension_;
    KeyBracket<T> bracket_;
    std::atomic<std::int64_t>& room_;
    const Job& job_;
    Buffer<Catch> catches_;
    Tally tally_;
    std::size_t query_ = 0;
    bool collecting_ = false;
    std::uint32_t pending_[batch] = {};
    std::size_t waiting_ = 0;
    std::size_t unpolled_ = 0;
};

template <class T>
Tally CountingTree<T>::tally(Bracket bracket, std::size_t room, Job job) const {
    Tally total;
    std::atomic<std::int64_t> room_left{static_cast<std::int64_t>(room)};
    std::mutex mutex;
    job.scattered_blocks(levels_[0].count, 64, [&](std::size_t begin, std::size_t end, Job& task) {
        Walk walk(*this, bracket, room_left, task);
        for (std::size_t leaf = begin; leaf < end; ++leaf) walk.count_from(leaf);
        const std::lock_guard<std::mutex> lock(mutex);
        total.add(walk.tally());
    });
    total.complete = room_left > 0;
    return total;
}

template class CountingTree<float>;
template class CountingTree<double>;

}  // namespace recflow::detail
