// The lines that some rows of a plot hold, and the measures that follow from them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "recflow/rqa.hpp"
#include "series/frame.hpp"

namespace recflow::detail {

/// Counts by length. Long lines are mostly few, so they do not get an entry each.
class Histogram {
public:
    static constexpr std::size_t most_short = 4096;

    /// For lengths up to `longest`, of which those below `dense` get an entry each.
    explicit Histogram(std::size_t longest, std::size_t dense = most_short)
        : short_(std::min(longest + 1, dense)) {}

    void reset(std::size_t longest) {
        short_.assign(std::min(longest + 1, most_short), 0);
        long_.clear();
    }

    std::uint64_t& operator[](std::size_t length) {
        return length < short_.size() ? short_[length] : long_[length];
    }
    /// Those below most_short.
    std::uint64_t* short_counts() { return short_.data(); }

    /// Calls `take(length, count)` for each length from 1 up that has a count.
    template <class Take>
    void each(const Take& take) const {
        for (std::size_t length = 1; length < short_.size(); ++length) {
            if (short_[length] != 0) take(length, short_[length]);
        }
        for (const auto& [length, count] : long_) {
            if (count != 0) take(length, count);
        }
    }

private:
    std::vector<std::uint64_t> short_;
    std::map<std::size_t, std::uint64_t> long_;
};

struct LineCounts {
    explicit LineCounts(std::size_t longest, std::size_t dense = Histogram::most_short)
        : diagonals(longest), verticals(longest), gaps(longest, dense) {}

    /// In a symmetric plot, of one triangle.
    Histogram diagonals;
    Histogram verticals;
    Histogram gaps;
    /// The cells of the vertical lines that lie in the Theiler window.
    std::uint64_t in_window = 0;

    /// A factor of -1 takes away what was added, since the counts wrap.
    void add(const LineCounts& other, std::int64_t factor = 1);
};

/// What some rows hold. Those of different rows add up.
struct Counted {
    Counted() : tally(0) {}
    explicit Counted(const Shape& shape, std::size_t dense = Histogram::most_short)
        : tally(std::max(shape.rows, shape.columns), dense), cells(diagonals_in(shape)) {}
    void reset(const Shape& shape);

    LineCounts tally;
    /// The recurrent ones of each diagonal.
    std::vector<Index> cells;
};

/// Counts that need not be whole.
struct Weights {
    std::map<std::size_t, double> of;

    template <class Take>
    void each(const Take& take) const {
        for (const auto& [length, count] : of) take(length, count);
    }
};

/// Some tallies, of which each stands for `weight` times its rows.
struct Estimate {
    Weights diagonals;
    Weights verticals;
    Weights gaps;
    double in_window = 0;

    void add(const LineCounts& tally, double weight);
};

/// The fields that follow from the lengths alone; all others are NaN. `Lines` is LineCounts or
/// Estimate.
template <class Lines>
RqaSummary summary_of(const Lines& lines, double counted_cells, bool symmetric,
                      const LineOptions& options);

RqaSummary no_summary(Problem problem);

constexpr double LineMeasures::* line_measures[] = {&LineMeasures::recurrence_rate,
                                                    &LineMeasures::determinism,
                                                    &LineMeasures::mean_diagonal,
                                                    &LineMeasures::diagonal_entropy,
                                                    &LineMeasures::laminarity,
                                                    &LineMeasures::trapping_time,
                                                    &LineMeasures::vertical_entropy,
                                                    &LineMeasures::mean_recurrence_time,
                                                    &LineMeasures::recurrence_time_entropy};

}  // namespace recflow::detail
