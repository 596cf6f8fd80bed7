// A flow to a stated precision, from a sample of the diagonals.
#pragma once

#include "plot/recurrences.hpp"
#include "recflow/flood.hpp"

namespace recflow::detail {

/// With fewer diagonals than this, sampling saves too little.
constexpr std::size_t fewest_states_to_sample = 2000;

/// Needs `options.precision`, and can_flood(). Counts whatever is not worth sampling.
Flow sampled_flow(const Points& points, const Options& options, Job job, Hints* hints);

}  // namespace recflow::detail
