// A scan, for a caller that has many records.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "recflow/scan.hpp"
#include "series/record.hpp"

namespace recflow::detail {

std::vector<Flow> scan_record(const Record& record, const Embedding& base,
                              const std::vector<Embedding>& candidates, const Options& options,
                              Job job);

/// As best_of(), where the places that are `taken` are no maxima.
std::optional<std::size_t> best_among(const std::vector<double>& curve, double tolerance,
                                      const std::vector<bool>& taken);

/// As first_hill(). A hill whose top is `taken` is passed over for the next, which rises and falls
/// by as much.
std::optional<std::size_t> first_hill_among(const std::vector<double>& curve,
                                            const std::vector<bool>& taken);

}  // namespace recflow::detail
