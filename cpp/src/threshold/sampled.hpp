// Thresholds and counts from a fixed sample of pairs.
#pragma once

#include <cstdint>
#include <optional>

#include "threshold/exact.hpp"
#include "threshold/shortlist.hpp"

namespace recflow::detail {

/// The draws that give a rate a relative standard error of at most 0.5%: a power of two, so that
/// a rate and the threshold that it leads to are judged on the same pairs.
std::uint64_t draws_for(double rate);

/// Beyond this many draws, which only tiny rates need, counting all pairs is the cheaper way.
std::uint64_t draws_worth_making(const Points& points);

/// From a first block of draws, a key that is nearly always above that of the rate.
double likely_cutoff(const Points& points, double rate, const Job& job);

Cut sampled_cut_at_rate(const Points& points, double rate, const Shortlist* shortlist, Job job);

/// The same among the counted cells, which must be such as can be drawn.
Cut sampled_cut_at_counted_rate(const Points& points, const CountedCells& counted, double rate,
                                Job job);

/// Empty if so few cells recur that sampling is not worth it.
std::optional<Cut> sampled_cut_at_threshold(const Points& points, double threshold, Job job);

/// The same for the cells beyond the Theiler window; empty if gaps leave too few draws.
std::optional<Cut> sampled_cut_beyond(const Points& points, double threshold, std::size_t theiler,
                                      Job job);

}  // namespace recflow::detail
