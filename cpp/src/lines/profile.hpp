// The cells that count in a plot, and the recurrence rate of its diagonals.
#pragma once

#include "lines/counting.hpp"

namespace recflow::detail {

/// Those that have both their states and lie beyond the Theiler window, in `size` rows from `first`
/// on; in a symmetric plot, among those states alone.
double counted_cells(const Plot& plot, std::size_t first, std::size_t size, const Job& job);
inline double counted_cells(const Plot& plot, const Job& job) {
    return counted_cells(plot, 0, plot.shape().rows, job);
}

/// The recurrent cells of `count` diagonals from a place on.
std::vector<Index> cells_on_diagonals(const Plot& plot, std::size_t first, std::size_t count,
                                      Job job);

/// From the recurrent cells of the diagonals from a place on.
std::vector<double> rates_of(const Plot& plot, std::size_t first, const std::vector<Index>& cells,
                             const Job& job);

}  // namespace recflow::detail
