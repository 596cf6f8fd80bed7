// The plot of the user's boolean matrix.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "given/given_plot.hpp"
#include "recflow/options.hpp"

namespace recflow::detail {

/// Recurrences, row by row. The main diagonal may be left out, as a network's is. If it is not, a
/// state that does not even recur with itself is missing. Throws std::invalid_argument, naming a
/// cell, if the matrix is not symmetric.
std::unique_ptr<GivenPlot> plot_of_recurrences(const bool* cells, std::size_t size,
                                               const Options& options, Job job);

/// The same, where row i has `columns[starts[i]]` to before `columns[starts[i + 1]]`, ascending.
std::unique_ptr<GivenPlot> plot_of_recurrences(const std::int64_t* starts,
                                               const std::int64_t* columns, std::size_t size,
                                               const Options& options, Job job);

}  // namespace recflow::detail
