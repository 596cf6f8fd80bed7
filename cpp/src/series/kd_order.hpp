// Puts states in the order of a k-d tree's leaves.
#pragma once

#include <cstddef>

#include "series/points.hpp"

namespace recflow::detail {

/// A state that stands for `weight` identical ones. `key` is scratch space.
struct Member {
    double key;
    Index state;
    Index weight;
};

/// The members in the first half of a cell: the largest power of two that leaves some over.
std::size_t first_half(std::size_t count);

/// Afterwards, every aligned run of 16, 32, 64, ... members is a cell of the tree.
void kd_order(const Points& points, Member* members, std::size_t count, Job job);

}  // namespace recflow::detail
