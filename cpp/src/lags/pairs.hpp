// The parts of find_lags, for a caller that spreads the pairs over machines.
#pragma once

#include <utility>

#include "lags/curves.hpp"

namespace recflow::detail {

using ColumnPairs = std::vector<std::pair<std::size_t, std::size_t>>;

/// Throws std::invalid_argument for options that no search can use.
void check_options(const LagOptions& options);
/// The lags that a default search always covers either way, free of any price.
std::size_t least_reach(std::size_t length);

/// Not tested if no lag has enough pairs of samples.
PairLag search_pair(Pair pair, const LagOptions& options, std::size_t family, Job job);
/// The same for a caller that needs no more of find_lag.
PairLag strongest_lag(const Series& x, const Series& y, LagOptions options,
                      const Execution& execution);

struct TableSurvey {
    /// Those of the options, or the default for this table.
    Lags lags;
    /// Signal::period() of each column.
    Vector periods;
};

TableSurvey survey_table(const Table& table, const LagOptions& options, Job job);

/// Each pair alone, at the lags of the options, which are ascending.
std::vector<PairLag> search_pairs(const Table& table, const ColumnPairs& pairs,
                                  const LagOptions& options, Job job);

/// Holds each pair against the highest of all pairs in each round of surrogates.
void adjust_pvalues(std::vector<PairLag>& pairs);

}  // namespace recflow::detail
