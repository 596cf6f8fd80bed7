// Two states that are far apart in a scan's base coordinates are far apart for every candidate, so
// the scan sifts the fixed sequence of pairs once. That saves time, and changes no result.
#pragma once

#include <cstdint>
#include <vector>

#include "series/points.hpp"

namespace recflow::detail {

class Shortlist {
public:
    static constexpr std::size_t block = 8192;

    /// Lists those of the draws whose key in `base` is at most `cap`, or that reach beyond its
    /// first `states`.
    Shortlist(const Points& base, std::size_t states, double cap, std::uint64_t draws, Job job);

    /// Whether every draw left out has a key above `limit` for these points.
    bool holds_for(const Points& points, double limit) const;

    /// The draws of one block, counted from its start.
    const std::vector<std::uint16_t>& in_block(std::size_t index) const { return blocks_[index]; }

private:
    std::vector<const double*> coordinates_;
    std::size_t states_;
    double cap_;
    std::vector<std::vector<std::uint16_t>> blocks_;
};

}  // namespace recflow::detail
