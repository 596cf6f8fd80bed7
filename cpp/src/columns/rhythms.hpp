// Any series with the target's rhythm seems to drive it, as one more look at the same clock.
#pragma once

#include "columns/column.hpp"

namespace recflow::detail {

/// That of the strongest narrow line in the column's spectrum, or 0.
double main_period(const Column& column, const Job& job);

/// Columns that tell the time of each narrow line in the column's spectrum: a steady wave, and the
/// column's own past in resonance with it, which follows a drifting phase. None if it has no line.
Term rhythms_of(const Column& column, Span span, const Job& job);

/// The term's columns, each less its usual value at that phase: its mean a few periods earlier and
/// later. No clock shows in these, however it drifts and whatever its harmonics.
Term out_of_rhythm(const Term& term, std::size_t rows, double period);

}  // namespace recflow::detail
