// Walks down the diagonals of a recurrence plot, to flood them or to count their recurrences.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "series/points.hpp"

namespace recflow::detail {

/// The diagonals j - i = k with first <= k < last, where first is at least 1.
struct Diagonals {
    std::size_t first;
    std::size_t last;
};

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

/// The recurrent cells on some diagonals.
std::uint64_t count_recurrent(const Points& points, double threshold, Diagonals diagonals, Job job);

struct JointCounts {
    std::uint64_t first;
    std::uint64_t both;
};

/// Of the cells above the main diagonal that are present in two plots of one size, those that
/// recur in the first, and in both.
JointCounts count_joint(const Points& first, double first_threshold, const Points& second,
                        double second_threshold, Job job);

}  // namespace recflow::detail
