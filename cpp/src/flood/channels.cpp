#include "flood/channels.hpp"

#include <atomic>
#include <vector>

#include "flood/diagonal_walk.hpp"
#include "plot/front.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// The largest d for which d (d + 1) (d + 2) / 6, the sum over a plot of d diagonals without a
/// recurrence, is below 2^63.
constexpr std::size_t most_countable_diagonals = 3'810'777;

std::uint64_t triangle(std::uint64_t cells) { return cells * (cells + 1) / 2; }

/// The channels of one diagonal so far.
struct Channels {
    Index open_since = 0;  ///< The row after the last recurrence.
    Index cells = 0;
    std::uint64_t reached = 0;

    void close(const Points& points, Index k, std::size_t row) {
        const std::size_t length = cells_of(points, open_since, {k, static_cast<Index>(row)});
        cells += static_cast<Index>(length);
        reached += triangle(length);
    }

    /// Takes in the chunk from `row` on, with a bit for each row that recurs.
    void add(const Points& points, Index k, std::size_t row, std::uint64_t blocked) {
        while (blocked != 0) {
            const std::size_t first = lowest_bit(blocked);
            close(points, k, row + first);
            // The carry clears the lowest run of bits, and sets the bit after it.
            const std::uint64_t carried = blocked + (std::uint64_t{1} << first);
            open_since = static_cast<Index>(row + (carried != 0 ? lowest_bit(carried) : 64));
            blocked &= carried;
        }
    }
};

template <class T>
std::vector<Channels> channels_in(const Points& points, double threshold, Diagonals block,
                                  const Job& job) {
    std::vector<Channels> found(block.last - block.first);
    Front<T> front(points, threshold, job);
    front.start(block);
    const auto ended = [&](Index k) { found[k - block.first].close(points, k, points.size() - k); };
    for (std::size_t row = 0; front.reach(row, ended); row += chunk_rows) {
        front.sweep(row, [&](const Hit& hit) {
            const Index k = front.live[hit.place];
            found[hit.place].add(points, k, row, front.recurrent_rows(hit, row, k));
        });
    }
    return found;
}

}  // namespace

void require_countable_channels(const Points& points, std::size_t theiler) {
    require(points.size() - theiler - 1 <= most_countable_diagonals, Problem::too_large,
            "an exact flow from anywhere takes at most 3.8 million states, or its sums would "
            "overflow; leave `exact` unset, or set a coarser precision");
}

EntrySums count_channels(const Points& points, double threshold, std::size_t theiler,
                         std::int64_t* lengths, Job job) {
    const auto count = float32_resolves(points, threshold) ? channels_in<float> : channels_in<double>;
    std::atomic<std::uint64_t> reached{0};
    std::atomic<std::uint64_t> ahead{0};
    each_block_of_diagonals({theiler + 1, points.size()}, job, [&](Diagonals block, const Job& task) {
        EntrySums sums;
        std::size_t k = block.first;
        for (const Channels& channels : count(points, threshold, block, task)) {
            sums.reached += channels.reached;
            sums.ahead += triangle(channels.cells);
            if (lengths != nullptr) lengths[k++] = static_cast<std::int64_t>(channels.reached);
        }
        reached += sums.reached;
        ahead += sums.ahead;
    });
    return {reached, ahead};
}

}  // namespace recflow::detail
