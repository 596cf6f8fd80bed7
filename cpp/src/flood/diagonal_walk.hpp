// Floods the diagonals of a recurrence plot from the top of each band.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "plot/diagonals.hpp"
#include "recflow/options.hpp"

namespace recflow::detail {

/// Where the flood stopped on diagonal k: it covered the rows from its band's top up to `end`.
struct Run {
    Index k;
    Index end;
};

struct FloodPlan {
    double threshold;
    Diagonals diagonals;
    std::size_t bands;
    /// Only the floods that reach rows in [first_row, last_row) are of interest, and only so far.
    std::size_t first_row = 0;
    std::size_t last_row = max_samples;
};

using TakeRuns = std::function<void(std::size_t, const std::vector<Run>&)>;

/// Floods, and calls `take(top, runs)` for each band and block of diagonals. Calls come from
/// several threads, but never two at once for the same diagonal.
void flood(const Points& points, const FloodPlan& plan, Job job, const TakeRuns& take);

/// The flooded cells, over all bands, of each diagonal in an ascending list, which takes the place
/// of the plan's.
std::vector<std::uint64_t> flood_some(const Points& points, const FloodPlan& plan,
                                      const std::vector<Index>& diagonals, Job job);

/// The cells of a run that have both their states.
inline std::size_t cells_of(const Points& points, std::size_t top, Run run) {
    if (!points.has_missing()) return run.end - top;
    std::size_t cells = 0;
    for (std::size_t row = top; row < run.end; row += 64) {
        cells += count_bits(points.present_cells(row, run.k) & low_bits(run.end - row));
    }
    return cells;
}

/// Floods every diagonal, and adds its flooded cells to `lengths`, unless that is null.
std::uint64_t flooded_cells(const Points& points, double threshold, const Options& options,
                            std::int64_t* lengths, Job job);

}  // namespace recflow::detail
