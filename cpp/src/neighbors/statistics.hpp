// The loops behind Cao's method and the continuity statistic. Both read column 0 of the series.
#pragma once

#include <cstddef>
#include <vector>

#include "recflow/options.hpp"
#include "recflow/states.hpp"

namespace recflow::detail {

/// Means over the states that have a nearest neighbour at a distance above zero; NaN if none has.
struct CaoMeans {
    double stretch;  ///< The factor by which the next coordinate lengthens the distance.
    double gap;      ///< The difference in the next coordinate, in arbitrary units.
};

/// For the dimensions 1 to `dimensions`. Values that differ only by round-off count as equal.
std::vector<CaoMeans> cao_means(const Series& series, std::size_t delay, std::size_t dimensions,
                                const Options& options, const Execution& execution);

/// For each offset from a state's earliest coordinate, the mean over states of the least, over k,
/// of the `ranks[k - 1]`-th smallest difference there between the state and its first k
/// neighbours. A rank of 0 leaves that k out. NaN where no state has all its differences.
std::vector<double> continuity(const Series& series, const Embedding& base,
                               const std::vector<std::size_t>& offsets,
                               const std::vector<std::size_t>& ranks, const Options& options,
                               const Execution& execution);

}  // namespace recflow::detail
