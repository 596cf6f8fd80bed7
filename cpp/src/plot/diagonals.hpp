// Ranges of a plot's upper diagonals.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "series/points.hpp"

namespace recflow::detail {

/// The diagonals j - i = k with first <= k < last, where first is at least 1.
struct Diagonals {
    std::size_t first;
    std::size_t last;
};

/// Spreads diagonals over the threads, in blocks whose columns stay in the first-level cache.
template <class Task>
void each_block_of_diagonals(Diagonals diagonals, Job job, const Task& task) {
    if (diagonals.first >= diagonals.last) return;
    const std::size_t count = diagonals.last - diagonals.first;
    const std::size_t block = std::clamp<std::size_t>(count / (4 * job.threads()), 64, 1024);
    job.scattered_blocks(count, block, [&](std::size_t begin, std::size_t end, Job& part) {
        task(Diagonals{diagonals.first + begin, diagonals.first + end}, part);
    });
}

/// The recurrent cells on some diagonals.
std::uint64_t count_recurrent(const Points& points, double threshold, Diagonals diagonals, Job job);

}  // namespace recflow::detail
