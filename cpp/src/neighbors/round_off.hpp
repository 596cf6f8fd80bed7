// Makes values equal again that only round-off has told apart.
#pragma once

#include "numeric/algebra.hpp"

namespace recflow::detail {

/// Rounded or periodic data repeat their values, and arithmetic on them leaves each repeat a little
/// different. The steps between the sorted values then fall into two kinds, with none between.
/// Where they do, values that are linked by the small kind all become the least of them. Any other
/// data stay as they are, however close some of their values lie.
void merge_round_off(Vector& values, const Job& job);

}  // namespace recflow::detail
