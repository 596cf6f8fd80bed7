#include "flood/given_flood.hpp"

#include <algorithm>
#include <vector>

#include "flood/channels.hpp"
#include "plot/dense_matrix.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// The cells of diagonal k in the rows from `first` to before `last`, between two recurrences.
struct Channel {
    std::size_t k;
    std::size_t first;
    std::size_t last;
};

/// Calls `take(channel)` for those that count and are not empty.
template <class Take>
void each_channel(const GivenPlot& plot, Job job, const Take& take) {
    const std::size_t size = plot.size();
    const std::size_t least = plot.shape().theiler.value_or(0) + 1;
    std::vector<Index> free_from(size);
    const auto block = [&](std::size_t k, std::size_t row) {
        if (free_from[k] < row) take(Channel{k, free_from[k], row});
        free_from[k] = static_cast<Index>(row + 1);
    };
    job.each_in_turn(divide_up(size, 64), [&](std::size_t batch, Job&) {
        for (std::size_t i = 64 * batch; i < std::min(64 * batch + 64, size); ++i) {
            each_cell(plot.row(i), i + least, [&](std::size_t j) { block(j - i, i); });
            if (size - 1 - i >= least) block(size - 1 - i, i + 1);  // it ends at the border
        }
    });
}

/// The first row of a channel that the fluid covers, or its end if there is none.
std::size_t flooded_from(const Channel& channel, const GivenPlot& plot, const Options& options) {
    if (options.entry == Entry::anywhere) return channel.first;
    const std::size_t bands = std::min(options.bands, plot.size());
    const std::size_t next_band = divide_up(channel.first * bands, plot.size());
    return std::min(next_band * plot.size() / bands, channel.last);
}

}  // namespace

Flow flood_given(const GivenPlot& plot, const Options& options, std::int64_t* lengths, Job job) {
    const bool anywhere = options.entry == Entry::anywhere;
    const auto side = static_cast<double>(plot.size());
    require(!anywhere || side * side * side / 6 < 9e18, Problem::too_large,
            "a count from anywhere would overflow for over 3.7 million states");
    Flow flow;
    std::vector<std::uint64_t> free_cells(plot.size());
    each_channel(plot, job, [&](const Channel& channel) {
        const std::uint64_t cells = plot.present_cells(channel.k, channel.first, channel.last);
        const std::uint64_t flooded =
            anywhere
                ? triangle(cells)
                : plot.present_cells(channel.k, flooded_from(channel, plot, options), channel.last);
        free_cells[channel.k] += cells;
        lengths[channel.k] += static_cast<std::int64_t>(flooded);
        flow.flooded += flooded;
    });
    for (const std::uint64_t cells : free_cells)
        flow.nonrecurrent += anywhere ? triangle(cells) : cells;
    flow.threshold = plot.threshold();
    flow.states = plot.size();
    flow.present = plot.frame().present_rows();
    flow.entry = options.entry;
    return flow;
}

void mark_flood(const GivenPlot& plot, const Options& options, const Range& rows,
                const Range& columns, bool* out, Job job) {
    require_window(plot.size(), plot.size(), rows, columns, out);
    std::fill_n(out, rows.count * columns.count, false);
    const Frame& frame = plot.frame();
    each_channel(plot, job, [&](const Channel& channel) {
        const std::size_t from = std::max(flooded_from(channel, plot, options), rows.start);
        for (std::size_t r = divide_up(from - rows.start, rows.step);
             r < rows.count && at(rows, r) < channel.last; ++r) {
            const std::size_t i = at(rows, r);
            const std::size_t c = place_in(columns, i + channel.k);
            if (c < columns.count)
                out[r * columns.count + c] = frame.is_present(i) && frame.is_present(i + channel.k);
        }
    });
}

}  // namespace recflow::detail
