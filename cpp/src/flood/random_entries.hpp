// Estimates the flood from anywhere by letting the fluid in at random cells.
//
// An entry gives the cells that the fluid reaches, and an estimate of the non-recurrent cells that
// lie ahead. The flow is the ratio of their sums. Diagonals are cut into strata that widen away
// from the main diagonal, since the first few can be open from end to end where no others are.
// Each stratum has a fixed sequence of entries, which all the flows of a scan share, and takes as
// many of them as its scatter and their cost call for (Neyman allocation).
#pragma once

#include <cstddef>
#include <vector>

#include "flood/channels.hpp"
#include "plot/diagonals.hpp"
#include "recflow/options.hpp"

namespace recflow::detail {

class RandomEntries {
public:
    /// Floods a first, small sample.
    RandomEntries(const Points& points, const Options& options, double threshold, Job job);

    /// The cells reached from all the plot's entries.
    double total() const;
    /// Scaled down together where they would not fit.
    EntrySums sums() const;
    /// The variance of the flow over its square; infinite while no entry has found a free cell.
    double relative_variance() const;

    /// Samples until relative_variance() is at most `allowed`. False if counting every channel
    /// would take less.
    bool refine(double allowed, Job& job);

private:
    /// Sums over entries, each weighted by the length of its diagonal.
    struct Moments {
        double reached = 0;
        double ahead = 0;
        double reached_squares = 0;
        double ahead_squares = 0;
        double products = 0;
        double work = 0;  ///< In cells.

        void add(const Moments& other);
    };

    struct Stratum {
        /// Cut from the record's length, so some may lie beyond the plot.
        Diagonals diagonals;
        double width;   ///< Those that lie within it.
        double length;  ///< Their mean.
        std::size_t entries = 0;
        std::size_t wanted = 0;
        Moments sums{};

        /// The variance of what one entry makes of the stratum's `reached - flow * ahead`.
        double scatter(double flow) const;
        double cost() const { return sums.work / static_cast<double>(entries); }
    };

    double total_ahead() const;
    template <class T>
    Moments flood_entries(const Stratum& stratum, std::size_t first, std::size_t last,
                          const Job& job) const;
    void flood_wanted(Job job);
    void allocate(double allowed);

    const Points& points_;
    std::size_t theiler_;
    double threshold_;
    std::vector<Stratum> strata_;
};

}  // namespace recflow::detail
