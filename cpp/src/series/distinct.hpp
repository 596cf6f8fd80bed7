// Merges identical states, which would otherwise make tree searches quadratic.
#pragma once

#include <vector>

#include "series/points.hpp"

namespace recflow::detail {

/// The present states in groups of identical ones, numbered in order of first appearance.
struct Groups {
    std::vector<Index> first;  ///< For each group, its earliest state.
    std::vector<Index> size;   ///< For each group, its number of states.
    std::vector<Index> of;     ///< For each present state in turn, its group.
};

Groups group_identical(const Points& points, const Job& job);

}  // namespace recflow::detail
