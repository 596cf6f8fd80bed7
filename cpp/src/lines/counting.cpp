#include "lines/counting.hpp"

#include <algorithm>
#include <array>

#include "lines/edges.hpp"

namespace recflow::detail {
namespace {

/// The rows that go over a tile before the next is loaded.
constexpr std::size_t rows_a_batch = 32 * rows_together - 1;

struct DiagonalState {
    Index start = not_open;
    Index cells = 0;
};

}  // namespace

std::vector<Index> count_rows(const Plot& plot, std::size_t first, std::size_t last,
                              bool whole_columns, LineCounts& tally, Job job) {
    const Shape& shape = plot.shape();
    const std::size_t least = least_diagonal(shape);
    std::vector<DiagonalState> diagonals(diagonals_in(shape));
    const auto close = [&](DiagonalState& diagonal, std::size_t row) {
        if (diagonal.start == not_open) return;  // it began above these rows
        const Index length = static_cast<Index>(row) - diagonal.start;
        diagonal = {not_open, diagonal.cells + length};
        ++tally.diagonals[length];
    };
    EdgeFinder finder(plot, whole_columns, tally);
    std::array<TileBits, 2> bits{};
    job.each_in_turn(divide_up(last - first, rows_a_batch), [&](std::size_t batch, Job& share) {
        const std::size_t top = first + batch * rows_a_batch;
        const std::size_t rows = std::min(rows_a_batch, last - top);
        std::array<RowState, rows_a_batch> states{};
        std::array<std::uint64_t, rows_a_batch + 1> carries{};
        for (std::size_t word = 0; word < shape.words(); word += tile_words) {
            share.poll();
            finder.move_to(Tile::at(word, shape));
            finder.load(top == 0 ? shape.rows : top - 1, bits[0], carries[0]);
            for (std::size_t r = 0; r < rows; ++r) {
                const std::size_t row = top + r;
                const TileBits& before = bits[r % 2];
                TileBits& now = bits[1 - r % 2];
                finder.load(row, now, carries[r + 1]);
                finder.count_verticals(row, now, states[r]);
                const std::size_t offset = shape.first_column - least - row;
                for (const Index j : finder.diagonal_edges(Edge::end, row, before, now))
                    close(diagonals[j + offset], row);
                for (const Index j : finder.diagonal_edges(Edge::start, row, before, now))
                    diagonals[j + offset].start = static_cast<Index>(row);
            }
        }
    });
    std::vector<Index> open;
    for (std::size_t d = 0; d < diagonals.size(); ++d) {
        if (diagonals[d].start != not_open) open.push_back(static_cast<Index>(d + least));
    }
    Descent descent(plot, job);
    follow_lines(descent, last, max_samples, open,
                 [&](Index diagonal, std::size_t row) { close(diagonals[diagonal - least], row); });
    std::vector<Index> cells(diagonals.size());
    std::transform(diagonals.begin(), diagonals.end(), cells.begin(),
                   [](DiagonalState diagonal) { return diagonal.cells; });
    return cells;
}

void count_strips(const Plot& plot, const std::vector<Strip>& strips, bool whole_columns,
                  LineCounts& tally, std::vector<LineStart>* unfinished, const Job& job) {
    const Shape& shape = plot.shape();
    EdgeFinder finder(plot, whole_columns, tally);
    Descent descent(plot, job);
    std::array<TileBits, 2> bits{};
    std::vector<Index> begun;
    for (const auto& [word, row] : strips) {
        job.poll();
        std::array<std::uint64_t, 2> carries{};
        const auto load_both = [&, row = row](Tile tile) {
            finder.move_to(tile);
            finder.load(row == 0 ? shape.rows : row - 1, bits[0], carries[0]);
            finder.load(row, bits[1], carries[1]);
        };
        if (word > 0) load_both({word - 4, 4});
        RowState state{not_open, carries[1] >> 63U != 0};
        load_both(Tile::at(word, shape));
        for (const Index j : finder.diagonal_edges(Edge::start, row, bits[0], bits[1])) {
            begun.push_back(static_cast<Index>(shape.first_column + j - row));
        }
        follow_lines(descent, row, unfinished != nullptr ? long_line : max_samples, begun,
                     [&, row = row](Index, std::size_t after) { ++tally.diagonals[after - row]; });
        for (std::size_t k = 0; unfinished != nullptr && k < begun.size(); ++k)
            unfinished->emplace_back(row, begun[k]);
        begun.clear();
        finder.count_verticals(row, bits[1], state);
        // The last line or gap is followed to its end, which is mostly near.
        const Index open = state.last_edge;
        for (std::size_t next = word + tile_words, words = 16;
             open != not_open && state.last_edge == open && next < shape.words();
             next += words, words = tile_words) {
            finder.move_to({next, std::min(words, shape.words() - next)});
            finder.load(row, bits[1], carries[1]);
            finder.count_verticals(row, bits[1], state, 1);
        }
    }
}

}  // namespace recflow::detail
