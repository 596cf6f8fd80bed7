// Diagonal lines that are too many and too long to follow, as those of a cycle from the top row on.
//
// Some are followed, evenly among them. Each other line is then taken to end as its nearest
// followed neighbour does (hot-deck imputation): after as many cells where several lines have that
// length, and otherwise in the same column, as lines do at the plot's border. Weights alone would
// give all of them a few lengths, and so too low an entropy.
#pragma once

#include <cstddef>
#include <vector>

#include "lines/counting.hpp"

namespace recflow::detail {

class LongLines {
public:
    /// The lines have been followed for `long_line` cells.
    LongLines(const Plot& plot, std::vector<LineStart> lines);

    /// Follows about so many of them in all. The k-th belongs to group `k % groups`.
    void follow(std::size_t count, Job job);
    /// Adds all the lines, going by the followed ones that are not in a group.
    void add_to(Weights& diagonals, std::size_t groups, std::size_t left_out) const;

private:
    const Plot& plot_;
    std::vector<LineStart> lines_;
    /// Those that were followed, in ascending order, and their lengths.
    std::vector<std::size_t> followed_;
    std::vector<std::size_t> lengths_;
};

}  // namespace recflow::detail
