// The columns of a table, and what is known of them before any target is searched.
#pragma once

#include "columns/table.hpp"
#include "recflow/drivers.hpp"

namespace recflow::detail {

/// For each column, the first that it repeats up to a change of units; or else itself.
std::vector<std::size_t> originals_of(const Table& network, const Job& job);

/// A little beyond the furthest lag at which one column's surprises best foretell another's.
std::size_t default_max_lag(const Table& network, Job job);

}  // namespace recflow::detail
