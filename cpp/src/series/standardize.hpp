#pragma once

#include <cstddef>

#include "recflow/states.hpp"
#include "support/parallel.hpp"

namespace recflow::detail {

/// Writes a column with mean 0 and population standard deviation 1, NaN aside, to `out`. A constant
/// one stays constant.
///
/// The sums are in the order of NumPy's, for a table of one column or of `several`, so that a
/// series that is standardised there has the same ties.
void standardize(const Series& series, std::size_t column, bool several, double* out,
                 const Job& job);

}  // namespace recflow::detail
