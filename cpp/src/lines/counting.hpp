// Counts both kinds of line in one pass along the rows. By symmetry a row is also a column.
#pragma once

#include "lines/plot.hpp"
#include "lines/tally.hpp"

namespace recflow::detail {

/// A diagonal's place among all of a plot's: `state of the column - row`, less the least of those.
inline std::size_t least_diagonal(const Shape& shape) {
    return shape.theiler ? 0 : shape.first_column + 1 - shape.rows;
}
inline std::size_t diagonals_in(const Shape& shape) {
    return shape.first_column + shape.columns - least_diagonal(shape);
}

/// Adds the vertical lines of the rows from `first` to before `last`, and the diagonal lines that
/// start in them. Returns the cells of the latter on each diagonal.
std::vector<Index> count_rows(const Plot& plot, std::size_t first, std::size_t last,
                              bool whole_columns, LineCounts& tally, Job job);

/// The first word of a tile, and a row.
using Strip = std::pair<std::size_t, std::size_t>;

/// Adds the lines and the gaps that start in the strips.
void count_strips(const Plot& plot, const std::vector<Strip>& strips, bool whole_columns,
                  LineCounts& tally, const Job& job);

}  // namespace recflow::detail
