// Counts pairs on a tree, taking whole boxes of states at a time.
#pragma once

#include "neighbors/count_table.hpp"
#include "series/points.hpp"

namespace recflow::detail {

/// Adds each pair of two different states to a table that is still empty.
void count_in_tree(const Points& points, CountTable& table, Job job);

/// The same for each pair of one of `points` and one of `others`, which share a record.
void count_in_trees(const Points& points, const Points& others, CountTable& table, Job job);

}  // namespace recflow::detail
