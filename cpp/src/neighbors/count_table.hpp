// The radii of a count, and the table that its pairs are added to.
#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

#include "recflow/neighbors.hpp"
#include "series/points.hpp"

namespace recflow::detail {

/// Pairs are counted by rank: the place, among the limits, of the first that their key is within.
class CountTable {
public:
    /// For the states of `points`. Throws for radii that no count can have.
    CountTable(const Points& points, const std::vector<double>& radii, Counting counting,
               const Job& job);

    bool is_per_state() const { return per_state_; }
    /// The distinct keys of the radii, in ascending order.
    const double* limits() const { return limits_.data(); }
    /// The number of limits, which is the rank of a pair beyond them all.
    std::uint32_t beyond() const { return static_cast<std::uint32_t>(limits_.size()); }

    /// Adds `times` the pairs of each rank to a state's counts, or to the total. `by_rank` is left
    /// as zeros. Threads may call it at once, but per state only for different states.
    void add(std::size_t state, std::vector<std::int64_t>& by_rank, std::int64_t times);
    /// Gives a state the counts of another.
    void copy(std::size_t from, std::size_t to);

    std::vector<std::int64_t> release() { return std::move(counts_); }

private:
    bool per_state_;
    std::vector<double> limits_;
    /// For each radius as given, the place of its limit.
    std::vector<std::uint32_t> places_;
    std::vector<std::int64_t> counts_;
    std::mutex total_mutex_;
};

}  // namespace recflow::detail
