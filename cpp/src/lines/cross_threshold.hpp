// The threshold at which a share of the cells of a cross plot recur.
#pragma once

#include "lines/plot_bits.hpp"

namespace recflow::detail {

/// In inner units, by the rule of ThresholdRule::rate on the plot's present cells; or from a
/// sample.
double cross_threshold(const Points& points, const Frame& frame, double rate, bool exact, Job job);

}  // namespace recflow::detail
