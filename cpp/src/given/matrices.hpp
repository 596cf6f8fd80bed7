// From the user's square matrix to its plot. Each function throws std::invalid_argument, naming a
// cell, if the matrix is not what it should be.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "given/given_plot.hpp"
#include "recflow/options.hpp"
#include "recflow/states.hpp"

namespace recflow::detail {

/// Distances, under any rule but a share of the deviation. Round-off may leave them a little
/// negative, or not quite symmetric, and then those above the main diagonal count. A state is
/// missing if all its distances to the others are NaN.
std::unique_ptr<GivenPlot> plot_of_distances(const Series& distances, const Options& options,
                                             Job job);

/// Recurrences, row by row. The main diagonal may be left out, as a network's is. If it is not, a
/// state that does not even recur with itself is missing.
std::unique_ptr<GivenPlot> plot_of_recurrences(const bool* cells, std::size_t size,
                                               const Options& options, Job job);

/// The same, where row i has `columns[starts[i]]` to before `columns[starts[i + 1]]`, ascending.
std::unique_ptr<GivenPlot> plot_of_recurrences(const std::int64_t* starts,
                                               const std::int64_t* columns, std::size_t size,
                                               const Options& options, Job job);

inline std::string name_of_cell(std::size_t i, std::size_t j) {
    return "[" + std::to_string(i) + ", " + std::to_string(j) + "]";
}

}  // namespace recflow::detail
