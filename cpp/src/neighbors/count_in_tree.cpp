// Each leaf walks down the tree. A box whose keys all have one rank is counted whole; any other is
// opened, and its parts are compared only with the limits that it left undecided.
#include "neighbors/count_in_tree.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/dispatch.hpp"
#include "series/box_tree.hpp"
#include "series/distinct.hpp"
#include "support/bits.hpp"

namespace recflow::detail {
namespace {

using ExactTree = BoxTree<double>;

/// One thread's part of a count.
class RankingWalk {
public:
    RankingWalk(const ExactTree& queries, const ExactTree& tree, CountTable& table, const Job& job)
        : queries_(queries),
          tree_(tree),
          table_(table),
          job_(job),
          kernels_(active_kernels(tree.points().metric()).ranks),
          dimension_(tree.points().dimension()),
          is_one_set_(&queries == &tree),
          is_mirrored_(is_one_set_ && !table.is_per_state()),
          of_boxes_(table.beyond() + 1),
          of_points_(of_boxes_.size() * fan),
          by_rank_(of_boxes_.size()) {}

    void count(std::size_t first_leaf, std::size_t last_leaf) {
        const Ranks any{0, table_.beyond()};
        for (query_ = first_leaf; query_ < last_leaf; ++query_) {
            if (is_mirrored_) {
                put_off(query_, any);
                rank_pending(1);
            }
            visit(tree_.top(), 0, any);
            rank_pending(times());
            hand_over();
        }
        if (!table_.is_per_state()) table_.add(0, by_rank_, 1);
    }

private:
    static constexpr std::size_t batch = 256;

    /// In a total over one set, a leaf meets only the leaves after it, each of which counts twice.
    std::int64_t times() const { return is_mirrored_ ? 2 : 1; }

    void visit(std::size_t depth, std::size_t node, Ranks ranks) {
        const ExactTree::Level& level = tree_.level(depth);
        const std::size_t first = node * fan;
        std::uint64_t boxes = low_bits(std::min(fan, level.count - first));
        if (const std::size_t own = ExactTree::box_around(query_, depth);
            is_mirrored_ && own >= first) {
            boxes &= ~low_bits(own - first + 1);
            if (depth > 0) visit(depth - 1, own, ranks);
        }
        if (boxes == 0) return;
        RankedBoxes ranked;
        kernels_.rank_boxes({queries_.boxes_at(0, query_), tree_.boxes_at(depth, first), dimension_,
                             table_.limits(), table_.beyond(), ranks},
                            ranked);
        for (std::uint64_t whole = boxes & ranked.reached & ~ranked.open; whole != 0;
             whole &= whole - 1) {
            const std::size_t box = lowest_bit(whole);
            of_boxes_[static_cast<std::uint32_t>(ranked.first[box])] +=
                static_cast<std::int64_t>(level.weights[first + box]);
        }
        for (std::uint64_t open = boxes & ranked.open; open != 0; open &= open - 1) {
            const std::size_t box = lowest_bit(open);
            const Ranks fewer{static_cast<std::uint32_t>(ranked.first[box]),
                              static_cast<std::uint32_t>(ranked.last[box])};
            if (depth > 0) {
                visit(depth - 1, first + box, fewer);
            } else {
                put_off(first + box, fewer);
            }
        }
        note_work(dimension_);
    }

    void put_off(std::size_t leaf, Ranks ranks) {
        pending_[waiting_++] = {static_cast<std::uint32_t>(leaf),
                                static_cast<std::uint32_t>(tree_.level(0).weights[leaf]), ranks};
        if (waiting_ == batch) rank_pending(times());
    }

    void rank_pending(std::int64_t each) {
        kernels_.rank_leaves(
            {queries_.leaves() + query_ * (dimension_ + 1) * fan, tree_.leaves(), dimension_,
             table_.limits(), pending_.data(), waiting_, static_cast<double>(each)},
            of_points_.data());
        note_work(waiting_ * dimension_ * fan);
        waiting_ = 0;
    }

    /// Of the query's points, each to its own state, or all to this thread's total.
    void hand_over() {
        for (std::size_t m = 0; m < fan; ++m) {
            const Member& member = queries_.member(query_ * fan + m);
            if (member.weight == 0) break;
            const std::int64_t weight = table_.is_per_state() ? 1 : member.weight;
            for (std::size_t r = 0; r < table_.beyond(); ++r) {
                by_rank_[r] += weight * (times() * of_boxes_[r] +
                                         static_cast<std::int64_t>(of_points_[r * fan + m]));
            }
            if (is_one_set_) by_rank_[0] -= weight;  // each state has met itself
            if (table_.is_per_state()) table_.add(member.state, by_rank_, 1);
            note_work(by_rank_.size());
        }
        std::fill(of_boxes_.begin(), of_boxes_.end(), 0);
        std::fill(of_points_.begin(), of_points_.end(), 0);
    }

    void note_work(std::size_t work) {
        unpolled_ += work;
        if (unpolled_ < work_between_polls) return;
        unpolled_ = 0;
        job_.poll();
    }

    const ExactTree& queries_;
    const ExactTree& tree_;
    CountTable& table_;
    const Job& job_;
    const RankKernels& kernels_;
    std::size_t dimension_;
    bool is_one_set_;
    bool is_mirrored_;
    /// The query's neighbours by rank: in whole boxes, and for each of its points, in other leaves.
    std::vector<std::int64_t> of_boxes_;
    std::vector<double> of_points_;
    std::vector<std::int64_t> by_rank_;
    std::size_t query_ = 0;
    std::array<RankedLeaf, batch> pending_{};
    std::size_t waiting_ = 0;
    std::size_t unpolled_ = 0;
};

/// `groups` are those that `queries` was made of.
void count_leaves(const ExactTree& queries, const Groups& groups, const ExactTree& tree,
                  CountTable& table, Job job) {
    job.scattered_blocks(queries.level(0).count, 32,
                         [&](std::size_t begin, std::size_t end, Job& task) {
                             RankingWalk(queries, tree, table, task).count(begin, end);
                         });
    if (!table.is_per_state() || groups.first.size() == groups.of.size()) return;
    for (std::size_t rank = 0; rank < groups.of.size(); ++rank) {
        job.poll_at(rank);
        const Index earliest = groups.first[groups.of[rank]];
        const Index state = queries.points().nth_present(rank);
        if (state != earliest) table.copy(earliest, state);
    }
}

}  // namespace

void count_in_tree(const Points& points, CountTable& table, Job job) {
    if (points.present() == 0) return;
    const Groups groups = group_identical(points, job);
    const ExactTree tree(points, Members(groups, job), true, job.part(0));
    count_leaves(tree, groups, tree, table, job);
}

void count_in_trees(const Points& points, const Points& others, CountTable& table, Job job) {
    if (points.present() == 0 || others.present() == 0) return;
    const ExactTree tree(others, Members(group_identical(others, job), job), true, job.part(0));
    const Groups groups = group_identical(points, job);
    const ExactTree queries(points, Members(groups, job), true, job.part(0));
    count_leaves(queries, groups, tree, table, job);
}

}  // namespace recflow::detail
