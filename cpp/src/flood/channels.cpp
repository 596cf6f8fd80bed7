#include "flood/channels.hpp"

#include <array>
#include <atomic>
#include <vector>

#include "flood/run_cells.hpp"
#include "plot/front.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// The largest d for which d (d + 1) (d + 2) / 6, the sum over a plot of d diagonals without a
/// recurrence, is below 2^63.
constexpr std::size_t most_countable_diagonals = 3'810'777;

/// What eight cells of a diagonal do to its channels.
struct Octet {
    std::uint8_t leading = 0;   ///< The free cells before the first recurrence.
    std::uint8_t trailing = 0;  ///< Those after the last.
    std::uint8_t free = 0;
    std::uint8_t reached = 0;  ///< From the entries among these cells, within them.
};

/// For each pattern of recurrences.
constexpr std::array<Octet, 256> octets = [] {
    std::array<Octet, 256> table{};
    for (unsigned blocked = 0; blocked < table.size(); ++blocked) {
        Octet& octet = table[blocked];
        for (unsigned cell = 0; cell < 8; ++cell) {
            if (((blocked >> cell) & 1U) != 0) {
                octet.trailing = 0;
                continue;
            }
            if (octet.trailing == cell) ++octet.leading;
            ++octet.trailing;
            ++octet.free;
            octet.reached = static_cast<std::uint8_t>(octet.reached + octet.trailing);
        }
    }
    return table;
}();

/// The channels of one diagonal, down to some row. A free cell is reached from every entry of its
/// channel so far.
struct Channels {
    std::size_t row = 0;
    std::uint64_t open = 0;  ///< The free cells since the last recurrence.
    std::uint64_t free = 0;
    std::uint64_t reached = 0;

    /// Moves down to `end`, past no recurrence.
    void pass_to(const Points& points, Index k, std::size_t end) {
        if (end <= row) return;
        const std::size_t cells = cells_of(points, row, {k, static_cast<Index>(end)});
        reached += open * cells + triangle(cells);
        open += cells;
        free += cells;
        row = end;
    }

    /// Moves down one chunk, given a bit for each of its cells that recurs.
    void pass_chunk(const Points& points, Index k, std::uint64_t blocked) {
        const std::uint64_t beyond_end = ~low_bits(points.size() - k - row);
        const std::uint64_t present = points.present_cells(row, k);
        if (present == ~beyond_end) {
            pass_octets(blocked | beyond_end);
        } else {
            pass_cells(blocked, present);
        }
        row += chunk_rows;
    }

    /// A table does without the branches that recurrences in noise would make unpredictable.
    void pass_octets(std::uint64_t blocked) {
        for (std::size_t first = 0; first < chunk_rows; first += 8) {
            const Octet& octet = octets[(blocked >> first) & 0xFFU];
            reached += open * octet.leading + octet.reached;
            open = (octet.free == 8 ? open : 0) + octet.trailing;
            free += octet.free;
        }
    }

    void pass_cells(std::uint64_t blocked, std::uint64_t present) {
        for (; present != 0; present &= present - 1) {
            const std::uint64_t is_free = (~blocked >> lowest_bit(present)) & 1U;
            open = (open + 1) * is_free;
            reached += open;
            free += is_free;
        }
    }
};

template <class T>
std::vector<Channels> channels_in(const Points& points, double threshold, Diagonals block,
                                  const Job& job) {
    std::vector<Channels> found(block.last - block.first);
    Front<T> front(points, threshold, job);
    front.start(block);
    const auto ended = [&](Index k) {
        found[k - block.first].pass_to(points, k, points.size() - k);
    };
    for (std::size_t row = 0; front.reach(row, ended); row += chunk_rows) {
        front.sweep(row, [&](const Hit& hit) {
            const Index k = front.live[hit.place];
            Channels channels = found[hit.place];  // a copy stays in registers
            channels.pass_to(points, k, row);
            channels.pass_chunk(points, k, front.recurrent_rows(hit, row, k));
            found[hit.place] = channels;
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
    const auto count =
        float32_resolves(points, threshold) ? channels_in<float> : channels_in<double>;
    std::atomic<std::uint64_t> reached{0};
    std::atomic<std::uint64_t> ahead{0};
    each_block_of_diagonals(
        {theiler + 1, points.size()}, job, [&](Diagonals block, const Job& task) {
            EntrySums sums;
            std::size_t k = block.first;
            for (const Channels& channels : count(points, threshold, block, task)) {
                sums.reached += channels.reached;
                sums.ahead += triangle(channels.free);
                if (lengths != nullptr) lengths[k++] = static_cast<std::int64_t>(channels.reached);
            }
            reached += sums.reached;
            ahead += sums.ahead;
        });
    return {reached, ahead};
}

}  // namespace recflow::detail
