#include "lines/edges.hpp"

#include <algorithm>

namespace recflow::detail {

EdgeFinder::EdgeFinder(const Plot& plot, bool whole_columns, LineCounts& tally)
    : plot_(plot),
      shape_(plot.shape()),
      whole_columns_(whole_columns),
      tally_(tally),
      reader_(plot),
      places_(64 * std::min(tile_words, shape_.words()) + 65) {}

void EdgeFinder::load(std::size_t row, TileBits& bits, std::uint64_t& carry) {
    bits[0] = carry;
    reader_.read(row, tile_, &bits[1]);
    carry = bits[tile_.words];
}

std::size_t EdgeFinder::list(Edge edge, const TileBits& bits, const TileBits& others,
                             std::size_t skipped) {
    std::size_t& expected = expected_[static_cast<int>(edge)];
    const std::size_t from = skipped / 64;
    const Changes changes{&bits[from + 1],
                          &others[from + 1],
                          tile_.words - from,
                          static_cast<Index>(64 * (tile_.first + from)),
                          ~low_bits(skipped % 64),
                          low_bits(edge == Edge::end ? 0 : 64),
                          low_bits(edge == Edge::start ? 0 : 64),
                          expected};
    return expected = list_changes_(changes, &places_[1]);
}

void EdgeFinder::count_verticals(std::size_t row, const TileBits& bits, RowState& state,
                                 std::size_t most) {
    places_[0] = state.last_edge;
    const std::size_t found = std::min(list(Edge::either, bits, bits, 0), most);
    if (found == 0) return;
    // From the first line that counts on, the even edges begin lines and the odd ones gaps.
    const std::size_t first = !state.in_line ? 1 : state.last_edge == not_open ? 2 : 0;
    const Index* edges = &places_[first];
    const std::size_t size = found + 1 - first;
    if (first > 0 && size > 0 && edges[-1] != not_open) count_gap(edges[-1], edges[0]);
    count_runs(edges, size);
    if (shape_.theiler) cut_window(row, edges, size - size % 2);
    state = {places_[found], size % 2 == 1};
}

Edges EdgeFinder::diagonal_edges(Edge edge, std::size_t row, const TileBits& before,
                                 const TileBits& bits) {
    const std::size_t counted_from = shape_.theiler ? row + *shape_.theiler + 1 : 0;
    const std::size_t skipped = counted_from - std::min(counted_from, 64 * tile_.first);
    const std::size_t count = skipped < 64 * tile_.words ? list(edge, bits, before, skipped) : 0;
    return {&places_[1], &places_[1 + count]};
}

void EdgeFinder::count_gap(Index from, Index to) {
    if (plot_.frame().has_all_columns(from, to)) ++tally_.gaps[to - from];
}

void EdgeFinder::count_runs(const Index* edges, std::size_t size) {
    std::size_t at = 0;
    if (!plot_.frame().has_missing()) {
        std::uint64_t* const verticals = tally_.verticals.short_counts();
        std::uint64_t* const gaps = tally_.gaps.short_counts();
        for (; at + 2 < size; at += 2) {
            const Index line = edges[at + 1] - edges[at];
            const Index gap = edges[at + 2] - edges[at + 1];
            if ((line | gap) < Histogram::most_short) {
                ++verticals[line];
                ++gaps[gap];
            } else {
                ++tally_.verticals[line];
                ++tally_.gaps[gap];
            }
        }
    }
    for (; at + 1 < size; at += 2) {
        ++tally_.verticals[edges[at + 1] - edges[at]];
        if (at + 2 < size) count_gap(edges[at + 1], edges[at + 2]);
    }
}

/// Mends the counts of the lines that reach into the Theiler window.
void EdgeFinder::cut_window(std::size_t row, const Index* edges, std::size_t size) {
    const std::size_t reach = shape_.theiler.value_or(0);
    const std::size_t low = row - std::min(row, reach);
    const std::size_t high = row + reach + 1;
    if (size == 0 || edges[0] >= high || edges[size - 1] <= low) return;
    auto at = static_cast<std::size_t>(std::upper_bound(edges, edges + size, low) - edges);
    for (at -= at % 2; at < size && edges[at] < high; at += 2) {
        const std::size_t length = edges[at + 1] - edges[at];
        const std::size_t left = low - std::min<std::size_t>(low, edges[at]);
        const std::size_t right = edges[at + 1] - std::min<std::size_t>(high, edges[at + 1]);
        if (whole_columns_) {
            tally_.in_window += length - left - right;
        } else {
            --tally_.verticals[length];
            ++tally_.verticals[left];
            ++tally_.verticals[right];
        }
    }
}

}  // namespace recflow::detail
