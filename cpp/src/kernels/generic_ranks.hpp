// Counts of keys within each of many limits. As in generic.hpp, everything has internal linkage.
#pragma once

#include "kernels.hpp"
#include "unroll.hpp"

namespace recflow::detail {
namespace {

/// G is Generic<double, metric>.
template <class G>
struct Ranking {
    using L = typename G::L;
    using Vector = typename G::Vector;
    static constexpr std::size_t width = G::width;
    /// Up to so many limits, comparing a vector with each beats a bisection for each of its lanes.
    static constexpr std::uint32_t most_compared = 8 * width;

    static std::uint32_t bisect(double key, const double* limits, Ranks ranks) {
        std::uint32_t rank = ranks.first;
        for (std::uint32_t left = ranks.last - ranks.first + 1; left > 1; left -= left / 2)
            rank += key <= limits[rank + left / 2 - 1] ? 0 : left / 2;
        return rank;
    }

    static Vector ranks_of(Vector keys, const double* limits, Ranks ranks) {
        if (ranks.last - ranks.first > most_compared) {
            double each[width];
            L::store(each, keys);
            for (double& key : each) key = bisect(key, limits, ranks);
            return L::load(each);
        }
        Vector rank = L::fill(ranks.last);
        for (std::uint32_t r = ranks.first; r < ranks.last; ++r)
            rank = L::add_where_at_most(rank, L::fill(-1), keys, L::fill(limits[r]));
        return rank;
    }

    static void rank_boxes(const BoxRanking& ranking, RankedBoxes& ranked) {
        const BoxRanking b = ranking;
        std::uint32_t closed = 0;
        std::uint32_t reached = 0;
        for (std::size_t lane = 0; lane < fan; lane += width) {
            const auto [nearest, farthest] = G::bounds_of(b.query, b.others, b.dimension, lane);
            const Vector first = ranks_of(nearest, b.limits, b.ranks);
            const Vector last = ranks_of(farthest, b.limits, b.ranks);
            L::store(ranked.first + lane, first);
            L::store(ranked.last + lane, last);
            closed |= L::at_most(last, first) << lane;
            reached |= L::at_most(first, L::fill(b.beyond - 1)) << lane;
        }
        ranked.open = ~closed;
        ranked.reached = reached;
    }

    /// The sum of the weights whose keys are within the limit.
    static Vector weight_within(const Vector (&keys)[fan], const double* weights, double limit) {
        constexpr std::size_t chains = 4;
        Vector sums[chains] = {};
        RECFLOW_UNROLL
        for (std::size_t v = 0; v < fan; ++v) {
            sums[v % chains] = L::add_where_at_most(sums[v % chains], L::fill(weights[v]), keys[v],
                                                    L::fill(limit));
        }
        return L::add(L::add(sums[0], sums[1]), L::add(sums[2], sums[3]));
    }

    static void rank_leaves(const LeafRanking& ranking, double* by_rank) {
        const LeafRanking p = ranking;
        const std::size_t weights_at = p.dimension * fan;
        for (const RankedLeaf* other = p.others; other != p.others + p.count; ++other) {
            const Ranks ranks = other->ranks;
            const double* values = p.leaves + other->leaf * (weights_at + fan);
            const double* weights = values + weights_at;
            for (std::size_t lane = 0; lane < fan; lane += width) {
                Vector keys[fan];
                G::keys_of(keys, p.dimension, [&](std::size_t c, std::size_t v) {
                    return L::sub(L::load(p.query + c * fan + lane), L::fill(values[c * fan + v]));
                });
                if (ranks.last - ranks.first > most_compared) {
                    double each[fan * width];
                    RECFLOW_UNROLL
                    for (std::size_t v = 0; v < fan; ++v) L::store(each + v * width, keys[v]);
                    for (std::size_t k = 0; k < fan * width; ++k) {
                        const std::size_t rank = bisect(each[k], p.limits, ranks);
                        by_rank[rank * fan + lane + k % width] += p.times * weights[k / width];
                    }
                    continue;
                }
                const auto add = [&](std::size_t rank, Vector weight) {
                    double* sums = by_rank + rank * fan + lane;
                    L::store(sums, L::add_product(L::load(sums), weight, L::fill(p.times)));
                };
                Vector before = L::fill(0);
                for (std::uint32_t r = ranks.first; r < ranks.last; ++r) {
                    const Vector within = weight_within(keys, weights, p.limits[r]);
                    add(r, L::sub(within, before));
                    before = within;
                }
                add(ranks.last, L::sub(L::fill(other->weight), before));
            }
        }
    }

    static void rank_keys(const double* keys, std::size_t count, const double* limits,
                          std::uint32_t beyond, std::int64_t* counts) {
        if (beyond > most_compared) {
            for (std::size_t k = 0; k < count; ++k) ++counts[bisect(keys[k], limits, {0, beyond})];
            return;
        }
        constexpr std::size_t chains = 4;
        static_assert(keys_together % (chains * width) == 0);
        std::int64_t before = 0;
        for (std::uint32_t r = 0; r < beyond; ++r) {
            const Vector limit = L::fill(limits[r]);
            Vector sums[chains] = {};
            for (std::size_t k = 0; k < count; k += chains * width) {
                RECFLOW_UNROLL
                for (std::size_t v = 0; v < chains; ++v)
                    sums[v] = L::add_where_at_most(sums[v], L::fill(1),
                                                   L::load(keys + k + v * width), limit);
            }
            double lanes[width];
            L::store(lanes, L::add(L::add(sums[0], sums[1]), L::add(sums[2], sums[3])));
            std::int64_t within = 0;
            for (const double lane : lanes) within += static_cast<std::int64_t>(lane);
            counts[r] += within - before;
            before = within;
        }
    }

    static constexpr RankKernels table() { return {&rank_boxes, &rank_leaves, &rank_keys}; }
};

}  // namespace
}  // namespace recflow::detail
