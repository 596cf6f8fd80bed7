// Trends and seasons, which make any two series that have them seem to depend on each other.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace recflow {

/// A cycle of the calendar, such as the year.
struct Season {
    /// For each row, its place in the cycle: below `size`.
    std::vector<std::uint32_t> places;
    std::size_t size = 0;
    /// The season is a constant, and the sine and cosine of this many multiples of its frequency.
    std::size_t harmonics = 0;
};

/// What to take out of a series.
struct Removal {
    /// A local parabola, with Gaussian weights whose deviation is a sixteenth of the record.
    bool trend = false;
    std::vector<Season> seasons;
};

}  // namespace recflow
