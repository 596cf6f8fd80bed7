// Counts the cells of long runs that have both their states. Looking at each word of a run would
// take longer than a flood by bitmaps does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "flood/flood_plan.hpp"

namespace recflow::detail {

/// The cells of a run that have both their states.
inline std::size_t cells_of(const Points& points, std::size_t top, Run run) {
    if (!points.has_missing()) return run.end - top;
    std::size_t cells = 0;
    for (std::size_t row = top; row < run.end; row += 64) {
        cells += count_bits(points.present_cells(row, run.k) & low_bits(run.end - row));
    }
    return cells;
}

/// Those are the present columns, less the ones that meet a missing row. So only the words of rows
/// that hold a gap are looked at.
class RunCells {
public:
    RunCells(const Points& points, const Job& job);

    /// As cells_of().
    std::size_t operator()(std::size_t top, Run run) const {
        if (gap_places_.empty() || run.end - top < shortest_long_run)
            return cells_of(points_, top, run);
        return in_long_run(top, run);
    }

private:
    static constexpr std::size_t shortest_long_run = 2048;

    std::size_t in_long_run(std::size_t top, Run run) const;

    const Points& points_;
    std::size_t words_;
    /// For each shift below 64, `words_` words: a bit for each present state from that one on.
    std::vector<std::uint64_t> present_;
    /// The words of 64 states that hold a missing one: their places, and a bit for each such state.
    std::vector<std::uint32_t> gap_places_;
    std::vector<std::uint64_t> gap_words_;
};

}  // namespace recflow::detail
