// The cells that count in a plot, and the recurrence rate of its diagonals.
#pragma once

#include "lines/counting.hpp"

namespace recflow::detail {

/// Those that have both their states and lie beyond the Theiler window.
double counted_cells(const Frame& frame, const Job& job);

/// The recurrent cells of `count` diagonals from a place on.
std::vector<Index> cells_on_diagonals(const Plot& plot, std::size_t first, std::size_t count,
                                      Job job);

/// Those of one of `parts` stretches of the diagonals, each of which has about as many cells.
std::vector<Index> cells_of_part(const Plot& plot, std::size_t part, std::size_t parts, Job job);

/// From the recurrent cells of the diagonals from a place on.
std::vector<double> rates_of(const Frame& frame, std::size_t first, const std::vector<Index>& cells,
                             const Job& job);

/// As RqaSummary::trend, from the recurrent cells of all the diagonals.
double trend_of(const Frame& frame, const std::vector<Index>& cells, const Job& job);

}  // namespace recflow::detail
