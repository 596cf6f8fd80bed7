// A flow to a stated precision, from a sample of the diagonals or of the entries.
#pragma once

#include "plot/recurrences.hpp"
#include "recflow/flood.hpp"

namespace recflow::detail {

/// With fewer diagonals than this, sampling saves too little.
constexpr std::size_t fewest_states_to_sample = 2000;

/// Entering at the top. Needs `options.precision`, and can_flood(). Counts whatever is not worth
/// sampling.
Flow flow_from_some_diagonals(const Points& points, const Options& options, Job job, Hints* hints);

/// The same for entering anywhere, which has a precision by default.
Flow flow_from_random_entries(const Points& points, const Options& options, Job job, Hints* hints);

}  // namespace recflow::detail
