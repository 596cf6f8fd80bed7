// Many flows of one series: over delays, or over windows in time.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "recflow/flood.hpp"

namespace recflow {

/// The most candidates or windows that one call takes.
inline constexpr std::size_t max_candidates = 1'000'000;

/// The flow of `base` followed by each candidate's coordinates, each with its own threshold.
/// A candidate that leaves too few states for flow() has a NaN value and threshold.
/// Throws std::invalid_argument for bad values, options or coordinates.
std::vector<Flow> scan(const Series& series, const Embedding& base,
                       const std::vector<Embedding>& candidates, const Options& options = {},
                       const Execution& execution = {});

/// The place of a curve's best delay: the top of the earliest hill that comes within `tolerance`,
/// a share of the curve's range, of the highest local maximum. NaN values are passed over, and the
/// two ends are no maxima. Empty if there is none.
std::optional<std::size_t> best_of(const std::vector<double>& curve, double tolerance = 0.02);
/// The place of the best delay under Entry::anywhere, the first hill that stands out: the highest
/// point of the curve before it first falls by a quarter of its range. NaN values are passed over.
/// Empty if it never falls that far.
std::optional<std::size_t> first_hill(const std::vector<double>& curve);
/// For the flows of a scan, whose candidates are in order of their delays: by the rule that goes
/// with their entry. `tolerance` plays no part in first_hill().
std::optional<std::size_t> best_of(const std::vector<Flow>& flows, double tolerance = 0.02);

/// The flow of the rows [start, start + window) for each start.
/// A window that leaves too few states for flow() has a NaN value and threshold.
/// Throws std::invalid_argument as scan() does, and for a window that leaves the series.
std::vector<Flow> rolling_flow(const Series& series, const Embedding& embedding,
                               const std::vector<std::size_t>& starts, std::size_t window,
                               const Options& options = {}, const Execution& execution = {});

}  // namespace recflow
