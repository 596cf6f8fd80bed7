// Any series with the target's rhythm seems to drive it, as one more look at the same clock.
#pragma once

#include "columns/column.hpp"

namespace recflow::detail {

/// That of the strongest narrow line in the column's spectrum, or 0.
double main_period(const Column& column, const Job& job);

/// Whether it has a line that is half as clear: enough where two columns must both have one.
bool may_ring(const Column& column, const Job& job);

/// A regression on the column's own past, and on a steady wave for each narrow line.
Regression given_past_and_rhythms(const Column& column, Span span, const Job& job);

/// The term's columns, each less its usual value at that phase: its mean one and two periods
/// earlier and later. No clock shows in these, however it drifts and whatever its harmonics.
Term out_of_rhythm(const Term& term, std::size_t rows, double period);

}  // namespace recflow::detail
