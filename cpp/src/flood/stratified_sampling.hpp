// Estimates the flooded cells from a sample of the diagonals.
//
// The diagonals are cut into strata that widen away from the main diagonal, since the first few can
// be far longer than the rest. Each stratum is cut into slots, with one diagonal flooded in each.
// The strata whose error costs least to reduce have their slots halved, until the error will do.
// Nothing here depends on the embedding, so all the flows of a scan draw the same diagonals.
#pragma once

#include <vector>

#include "recflow/options.hpp"
#include "series/points.hpp"

namespace recflow::detail {

class StratifiedSample {
public:
    /// Floods a first, small sample.
    StratifiedSample(const Points& points, const Options& options, double threshold, Job job);

    double total() const;
    double variance() const;

    /// Samples until the variance is at most `allowed` times the squared total. False if that would
    /// take most of the diagonals.
    bool refine(double allowed, Job& job);

private:
    struct Slot {
        Index first;
        Index last;
        Index k;
        double flooded = -1;  ///< Negative until k has been flooded.
        double value = 0;     ///< What it contributes for each of its diagonals.

        static Slot over(std::size_t first, std::size_t last);
        double size() const { return last - first; }
    };

    /// A diagonal of periodic data that is open for a while mostly stays open. Then many are
    /// flooded a short way to `guess` their length, and a few to the end for the `correction`.
    enum class Role { length, guess, correction };

    struct Stratum {
        std::vector<Slot> slots;
        Role role = Role::length;

        void halve();
        double variance() const;
        double work(std::size_t bands) const;
    };

    std::size_t depth() const { return points_.size() / 32; }
    double value_of(const Slot& slot, Role role) const;
    void flood(bool guesses, Job job);
    void split_roles();
    bool halve_some(double excess);

    const Points& points_;
    const Options& options_;
    double threshold_;
    std::vector<Stratum> strata_;
};

}  // namespace recflow::detail
