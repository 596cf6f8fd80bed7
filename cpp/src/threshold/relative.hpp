// Thresholds that are a share of the data's own scale.
#pragma once

#include <vector>

#include "recflow/options.hpp"
#include "series/frame.hpp"

namespace recflow::detail {

/// A rule that is not relative, and whether no pair was sampled to make it so.
struct PlainRule {
    ThresholdRule rule;
    bool exact = true;
};

/// The population standard deviation of all the values of some single columns, NaN aside.
double pooled_deviation(const std::vector<Series>& columns, const Job& job);

/// A relative rule becomes a fixed one, and any other stays as it is. The distances are those
/// between a row's state and a column's, if they are not the same one.
PlainRule plain_rule(const ThresholdRule& rule, const Points& points, const Shape& shape,
                     const Options& options, Job job);

}  // namespace recflow::detail
