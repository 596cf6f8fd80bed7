// The parts of find_lags, for a caller that spreads the pairs over machines.
#pragma once

#include <utility>

#include "lags/curves.hpp"
#include "lags/lag.hpp"

namespace recflow::detail {

using ColumnPairs = std::vector<std::pair<std::size_t, std::size_t>>;

/// Throws std::invalid_argument for options that no search can use.
void check_options(const LagOptions& options);

/// Not tested if no lag has enough pairs of samples.
PairLag search_pair(Pair pair, const LagOptions& options, std::size_t family, Job job);

/// The lags of the options, or the default for this table; and Signal::period() of each column.
std::pair<Lags, Vector> survey_table(const Table& table, const LagOptions& options, Job job);

/// Each pair alone, at the lags of the options, which are ascending.
std::vector<PairLag> search_pairs(const Table& table, const ColumnPairs& pairs,
                                  const LagOptions& options, Job job);

/// Holds each pair against the highest of all pairs in each round of surrogates.
void adjust_pvalues(std::vector<PairLag>& pairs);

}  // namespace recflow::detail
