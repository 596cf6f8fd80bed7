// The lines that some rows of a plot hold, and the measures that follow from them.
#pragma once

#include <map>

#include "recflow/rqa.hpp"

namespace recflow::detail {

/// Counts by length. Long lines are few, so they do not get an entry each.
class Histogram {
public:
    static constexpr std::size_t most_short = 4096;

    /// For lengths up to `longest`.
    explicit Histogram(std::size_t longest)
        : short_(longest < most_short ? longest + 1 : most_short) {}

    std::uint64_t& operator[](std::size_t length) {
        return length < most_short ? short_[length] : long_[length];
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
    explicit LineCounts(std::size_t longest)
        : diagonals(longest), verticals(longest), gaps(longest) {}

    /// In a symmetric plot, of one triangle.
    Histogram diagonals;
    Histogram verticals;
    Histogram gaps;
    /// The cells of the vertical lines that lie in the Theiler window.
    std::uint64_t in_window = 0;

    /// A factor of -1 takes away what was added, since the counts wrap.
    void add(const LineCounts& other, std::int64_t factor = 1);
};

/// Some tallies, of which each stands for `weight` times its rows.
struct Estimate {
    std::map<std::size_t, double> diagonals;
    std::map<std::size_t, double> verticals;
    std::map<std::size_t, double> gaps;
    double in_window = 0;

    void add(const LineCounts& tally, double weight);
};

LineMeasures measures_of(const Estimate& lines, double counted_cells, const LineOptions& options);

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
