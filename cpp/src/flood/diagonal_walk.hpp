// Floods the diagonals of a recurrence plot from the top of each band.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "flood/flood_plan.hpp"
#include "recflow/options.hpp"

namespace recflow::detail {

/// Floods, and calls `take(top, runs)` for each band and block of diagonals. Calls come from
/// several threads, but never two at once for the same diagonal.
void flood(const Points& points, const FloodPlan& plan, Job job, const TakeRuns& take);

/// The flooded cells, over all bands, of each diagonal in an ascending list, which takes the place
/// of the plan's.
std::vector<std::uint64_t> flood_some(const Points& points, const FloodPlan& plan,
                                      const std::vector<Index>& diagonals, Job job);

/// Floods every diagonal, and adds its flooded cells to `lengths`, unless that is null.
std::uint64_t flooded_cells(const Points& points, double threshold, const Options& options,
                            std::int64_t* lengths, Job job);

}  // namespace recflow::detail
