#include "threshold/counting_tree.hpp"

#include <atomic>
#include <mutex>
#include <type_traits>

#include "kernels/dispatch.hpp"
#include "series/distinct.hpp"
#include "support/bits.hpp"

namespace recflow::detail {

template <class T>
CountingTree<T>::CountingTree(const Points& points, bool sorted, Job job)
    : tree_(points,
            std::is_same_v<T, double> ? Members(group_identical(points, job), job)
                                      : Members(points, job),
            sorted, job) {}

/// One thread's part of a tally. Each leaf meets itself and the leaves after it, so that a pair
/// of different leaves stands for twice its cells.
template <class T>
class CountingTree<T>::Walk {
public:
    Walk(const BoxTree<T>& tree, Bracket bracket, std::atomic<std::int64_t>& room, const Job& job)
        : tree_(tree),
          kernels_(kernels_for<T>(tree.points().metric())),
          dimension_(tree.points().dimension()),
          bracket_{tree.points().template key_at<T>(bracket.low),
                   tree.points().template key_at<T>(bracket.high)},
          room_(room),
          job_(job),
          catches_(room > 0 ? batch * catches_per_leaf : 0) {}

    void count_from(std::size_t leaf) {
        query_ = leaf;
        collecting_ = room_.load(std::memory_order_relaxed) > 0;
        pending_[waiting_++] = static_cast<std::uint32_t>(leaf);
        count_pending(1);
        visit(tree_.top(), 0);
        count_pending(2);
    }

    const Tally& tally() const { return tally_; }

private:
    using Level = typename BoxTree<T>::Level;
    static constexpr std::size_t batch = 256;

    std::uint64_t cells_with(const Level& level, std::size_t first, std::uint64_t boxes) const {
        std::uint64_t weight = 0;
        for (; boxes != 0; boxes &= boxes - 1) weight += level.weights[first + lowest_bit(boxes)];
        return 2 * weight * tree_.level(0).weights[query_];
    }

    void visit(std::size_t depth, std::size_t node) {
        const Level& level = tree_.level(depth);
        const std::size_t first = node * fan;
        const std::size_t own = BoxTree<T>::box_around(query_, depth);
        std::uint64_t later = low_bits(std::min(fan, level.count - first));
        if (own >= first) {
            later &= ~low_bits(own - first + 1);
            if (depth > 0) visit(depth - 1, own);
        }
        if (later == 0) return;
        const BoxSides sides = kernels_.sort_boxes(
            tree_.boxes_at(0, query_), tree_.boxes_at(depth, first), dimension_, bracket_);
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
        const LeafPairs<T> pairs{tree_.leaves(), dimension_, query_, pending_, waiting_, bracket_};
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
            const Member& other = tree_.member(catches_[c].point);
            for (std::uint32_t lanes = catches_[c].lanes; lanes != 0; lanes &= lanes - 1) {
                const Member& own = tree_.member(query_ * fan + lowest_bit(lanes));
                const std::uint64_t cells = mirrors * own.weight * other.weight;
                if (cells == 0) continue;
                tally_.entries.push_back({tree_.points().distance(own.state, other.state), cells});
            }
        }
        const auto added = static_cast<std::int64_t>(tally_.entries.size() - before);
        collecting_ = room_.fetch_sub(added, std::memory_order_relaxed) > added;
    }

    const BoxTree<T>& tree_;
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
    job.scattered_blocks(tree_.level(0).count, 64,
                         [&](std::size_t begin, std::size_t end, Job& task) {
                             Walk walk(tree_, bracket, room_left, task);
                             for (std::size_t leaf = begin; leaf < end; ++leaf)
                                 walk.count_from(leaf);
                             const std::lock_guard<std::mutex> lock(mutex);
                             total.add(walk.tally());
                         });
    total.complete = room_left > 0;
    return total;
}

template class CountingTree<float>;
template class CountingTree<double>;

}  // namespace recflow::detail
