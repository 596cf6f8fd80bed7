// Random phases understate chance for series that are lively at the same times, as in a wet season,
// and for cycles whose harmonics keep step. The series themselves show by how much.
#pragma once

#include "lags/evidence.hpp"

namespace recflow::detail {

/// Corrects the null model round the top, given how many lags the surrogates cover.
void correct(Evidence& evidence, std::size_t covered, Job job);

}  // namespace recflow::detail
