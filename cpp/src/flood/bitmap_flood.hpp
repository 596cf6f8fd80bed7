// A flood for records whose diagonals stay open for long, as periodic ones do. A bitmap index marks
// the few live diagonals that may recur in a chunk of rows, and only those are compared. The counts
// are those of the plain walk.
//
// The plot is taken in slabs of columns from left to right, which is also downward on every
// diagonal. Each thread takes a slab of its own, and needs memory for that one alone.
#pragma once

#include <cstddef>

#include "flood/flood_plan.hpp"

namespace recflow::detail {

/// From a sample of the diagonals, the bins that the index should have; 0 if it would not pay.
std::size_t bins_worth_having(const Points& points, const FloodPlan& plan, const Job& job);

/// Calls `take` as flood() does.
void flood_by_bitmaps(const Points& points, const FloodPlan& plan, std::size_t bins, Job job,
                      const TakeRuns& take);

}  // namespace recflow::detail
