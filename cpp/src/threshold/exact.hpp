// Thresholds and counts over all pairs of states.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "series/points.hpp"
#include "threshold/counted_cells.hpp"
#include "threshold/extrapolation.hpp"

namespace recflow::detail {

/// A threshold, in the record's inner units, and the cells within it out of those looked at.
struct Cut {
    double threshold;
    std::uint64_t within;
    std::uint64_t cells;
};

/// The rank, from 0, of the distance that a rate stands for.
inline std::uint64_t rank_for(double rate, std::uint64_t cells) {
    const double rank = std::ceil(rate * static_cast<double>(cells - 1));
    return std::min(static_cast<std::uint64_t>(rank), cells - 1);
}

/// The threshold that goes with the distance of that rank.
inline double just_below(double distance) { return std::nextafter(distance, 0.0); }

/// Among the `counted` cells, or among all if that is null. Consults the extrapolation, and teaches
/// it the answer.
Cut exact_cut_at_rate(const Points& points, const CountedCells* counted, double rate,
                      Extrapolation& extrapolation, Job job);
Cut exact_cut_at_threshold(const Points& points, double threshold, Job job);

}  // namespace recflow::detail
