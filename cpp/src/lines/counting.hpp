// Counts both kinds of line in one pass along the rows. By symmetry a row is also a column.
#pragma once

#include <utility>

#include "lines/plot_bits.hpp"
#include "lines/tally.hpp"

namespace recflow::detail {

/// Follows lines on the ascending diagonals from `row` down, and calls `ended(diagonal, row after
/// it)`. Those that are left in the list have gone on for `most` rows, a multiple of chunk_rows.
template <class Ended>
void follow_lines(Descent& descent, std::size_t row, std::size_t most,
                  std::vector<Index>& diagonals, const Ended& ended) {
    for (const std::size_t stop = row + most; !diagonals.empty() && row < stop; row += chunk_rows) {
        const std::vector<std::uint64_t>& bits = descent.bits(row, diagonals);
        std::size_t kept = 0;
        for (std::size_t d = 0; d < diagonals.size(); ++d) {
            if (~bits[d] == 0) {
                diagonals[kept++] = diagonals[d];
            } else {
                ended(diagonals[d], row + lowest_bit(~bits[d]));
            }
        }
        diagonals.resize(kept);
    }
}

/// Adds the vertical lines of the rows from `first` to before `last`, and the diagonal lines that
/// start in them. Returns the cells of the latter on each diagonal.
std::vector<Index> count_rows(const Plot& plot, std::size_t first, std::size_t last,
                              bool whole_columns, LineCounts& tally, Job job);

/// The first word of a tile, and a row.
using Strip = std::pair<std::size_t, std::size_t>;

/// A diagonal line's first row, and its diagonal.
using LineStart = std::pair<std::size_t, Index>;
constexpr std::size_t long_line = 64 * chunk_rows;

/// Adds the lines and the gaps that start in the strips. Unless `unfinished` is null, diagonal
/// lines of `long_line` cells or more go there instead.
void count_strips(const Plot& plot, const std::vector<Strip>& strips, bool whole_columns,
                  LineCounts& tally, std::vector<LineStart>* unfinished, const Job& job);

}  // namespace recflow::detail
