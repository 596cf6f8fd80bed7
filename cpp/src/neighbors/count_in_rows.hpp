// Counts pairs by comparing them all, a row at a time: for small sets, and for Theiler windows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "neighbors/count_table.hpp"
#include "series/points.hpp"

namespace recflow::detail {

/// Adds `times` each pair (i, j) with `nearest <= |i - j| <= farthest`. `nearest` is at least 1.
void count_diagonals(const Points& points, std::size_t nearest, std::size_t farthest,
                     std::int64_t times, CountTable& table, Job job);

/// Adds each pair of one of the first `rows` states and one of the rest.
void count_rectangle(const Points& points, std::size_t rows, CountTable& table, Job job);

}  // namespace recflow::detail
