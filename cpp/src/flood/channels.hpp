// The flood from anywhere, counted exactly. A channel is an unbroken run of non-recurrent cells on
// a diagonal; missing cells neither break it nor count.
#pragma once

#include <cstddef>
#include <cstdint>

#include "series/points.hpp"

namespace recflow::detail {

/// Over all entries: the cells that the fluid reaches, and the non-recurrent ones that lie ahead.
struct EntrySums {
    std::uint64_t reached = 0;
    std::uint64_t ahead = 0;
};

/// The cells that lie ahead of an entry among so many, summed over all of them.
inline std::uint64_t triangle(std::uint64_t cells) { return cells * (cells + 1) / 2; }

/// Throws unless the sums are sure to fit a signed 64-bit integer.
void require_countable_channels(const Points& points, std::size_t theiler);

/// Also writes the cells reached on each diagonal to `lengths`, unless that is null. Those always
/// fit.
EntrySums count_channels(const Points& points, double threshold, std::size_t theiler,
                         std::int64_t* lengths, Job job);

}  // namespace recflow::detail
