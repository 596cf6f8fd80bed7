// Floods many candidates of a scan in one walk. No further coordinate shortens a distance, so a
// cell that is beyond every candidate's threshold in the base alone need not be looked at again. At
// the other cells, candidates with neighbouring delays fill the lanes of a vector.
#pragma once

#include <cstdint>
#include <vector>

#include "flood/diagonal_walk.hpp"

namespace recflow::detail {

/// The delays in one walk span less than this.
constexpr std::size_t shared_lanes = 256;

/// The base with one more coordinate.
struct Extension {
    std::size_t offset;  ///< Its delay less the base's smallest.
    std::size_t states;
    double threshold;
};

/// No state may be missing.
struct SharedBase {
    const Points& base;
    std::size_t column;
    std::vector<Extension> extensions;  ///< By ascending offset.
    const Options& options;
};

/// Whether, on a sample of diagonals, one walk is less work than a flood for each. It is not where
/// the base often recurs and the extensions do not, as on a circle seen from its side.
bool sharing_pays(const SharedBase& shared, const Job& job);

/// The flooded cells of each extension.
std::vector<std::uint64_t> flood_shared(const SharedBase& shared, Job job);

}  // namespace recflow::detail
