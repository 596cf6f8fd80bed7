#include "lines/small_lines.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t words_a_list = most_groups / 4;

/// The first column from `from` on whose bit is clear, or set; `end` if there is none before that.
std::size_t next_bit(const std::uint64_t* row, std::size_t from, std::size_t end, bool set) {
    for (; from < end; from = from / 64 * 64 + 64) {
        const std::uint64_t word = (set ? row[from / 64] : ~row[from / 64]) >> from % 64;
        if (word != 0) return std::min(end, from + lowest_bit(word));
    }
    return end;
}

/// The column at which the line that holds a cell begins.
std::size_t line_start(const std::uint64_t* row, std::size_t cell) {
    for (std::size_t w = cell / 64 + 1; w-- > 0;) {
        const std::uint64_t clear = ~row[w] & low_bits(cell - 64 * w);
        if (clear != 0) return 64 * w + highest_bit(clear) + 1;
    }
    return 0;
}

}  // namespace

/// Calls `take(cells, count)` for whole rows at a time, with the cells that differ from the one to
/// the left, `rows_back` rows up.
template <class Take>
void SmallCounter::each_list(const SmallPlot& plot, std::size_t rows, std::size_t rows_back,
                             const Take& take) {
    Index* places = places_.reserve(64 * words_a_list + 80);
    const ListChanges list_changes = bit_kernels_in_use().list_changes;
    const std::uint64_t all = low_bits(64);
    const std::size_t words = rows * plot.stride();
    for (std::size_t first = 0, count = 3 * words_a_list; first < words; first += words_a_list) {
        const std::uint64_t* bits = plot.row(0) + first;
        count = list_changes(
            {bits, bits - rows_back * plot.stride(), std::min(words_a_list, words - first),
             static_cast<Index>(64 * first), all, all, all, count},
            places);
        take(places, count);
    }
}

void SmallCounter::count_diagonals(const SmallPlot& plot, const Shape& shape) {
    open_since_.assign(counted_.cells.size() + 1, 0);
    Index* const since = open_since_.data();
    Index* const cells = counted_.cells.data();
    std::uint64_t* const lines = counted_.tally.diagonals.short_counts();
    const auto shift = static_cast<Index>(plot.shift());
    const auto main = static_cast<Index>(shape.first_column - least_diagonal(shape));
    // A diagonal is in the window if its place, less `low`, is below `width`.
    const auto low = static_cast<Index>(main - shape.theiler.value_or(0));
    const auto width = static_cast<Index>(shape.theiler ? 2 * *shape.theiler + 1 : 0);
    each_list(plot, shape.rows + 1, 1, [&](const Index* edges, std::size_t count) {
        for (std::size_t e = 0; e < count; ++e) {
            const Index row = edges[e] >> shift;
            const Index place = edges[e] - (row << shift) + main - row;
            // All ones if the line ends here. Where one starts, a line of length 0 is counted.
            const Index ends = Index{0} - (since[place] != 0 ? 1U : 0U);
            const Index length = (row + 1 - since[place]) & ends;
            since[place] = (row + 1) & ~ends & (Index{0} - (place - low >= width ? 1U : 0U));
            cells[place] += length;
            ++lines[length];
        }
    });
}

void SmallCounter::count_verticals(const SmallPlot& plot, const Frame& frame) {
    std::uint64_t* const lines = counted_.tally.verticals.short_counts();
    std::uint64_t* const gaps = counted_.tally.gaps.short_counts();
    const auto last_column = static_cast<Index>(low_bits(plot.shift()));
    const bool gappy = frame.has_missing();
    each_list(plot, frame.shape().rows, 0, [&](Index* edges, std::size_t count) {
        edges[count] = ~Index{0};
        for (std::size_t e = 0; e < count; e += 2) {
            const Index end = edges[e + 1];
            const Index next = edges[e + 2];
            ++lines[end - edges[e]];
            bool counts = (end ^ next) <= last_column;
            if (gappy)
                counts = counts && frame.has_all_columns(end & last_column, next & last_column);
            ++gaps[(next - end) & (Index{0} - (counts ? 1U : 0U))];
        }
    });
}

/// Mends the counts of the vertical lines that reach into the Theiler window.
void SmallCounter::cut_window(const SmallPlot& plot, const Shape& shape, bool whole_columns) {
    std::uint64_t* const lines = counted_.tally.verticals.short_counts();
    const std::size_t reach = shape.theiler.value_or(0);
    for (std::size_t i = 0; i < shape.rows; ++i) {
        const std::uint64_t* row = plot.row(i);
        const std::size_t low = i - std::min(i, reach);
        const std::size_t high = std::min(i + reach + 1, shape.columns);
        for (std::size_t at = next_bit(row, low, high, true); at < high;) {
            const std::size_t start = line_start(row, at);
            const std::size_t end = next_bit(row, at, shape.columns, false);
            const std::size_t left = low - std::min(low, start);
            const std::size_t right = end - std::min(high, end);
            if (whole_columns) {
                counted_.tally.in_window += end - start - left - right;
            } else {
                --lines[end - start];
                ++lines[left];
                ++lines[right];
            }
            at = next_bit(row, end, high, true);
        }
    }
}

const Counted& SmallCounter::count(SmallPlot& plot, const Frame& frame, bool whole_columns) {
    const Shape& shape = frame.shape();
    counted_.reset(shape);
    count_diagonals(plot, shape);
    if (shape.symmetric) plot.mirror(frame);
    count_verticals(plot, frame);
    if (shape.theiler) cut_window(plot, shape, whole_columns);
    return counted_;
}

}  // namespace recflow::detail
