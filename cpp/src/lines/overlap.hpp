// Counts the lines of many overlapping windows of one plot, and looks at each cell once.
#pragma once

#include "lines/plot_bits.hpp"
#include "lines/tally.hpp"

namespace recflow::detail {

/// For each of the ascending `starts`, the lines among `size` states of a symmetric plot.
std::vector<Counted> count_windows(const Plot& plot, const std::vector<std::size_t>& starts,
                                   std::size_t size, bool whole_columns, Job job);

}  // namespace recflow::detail
