// One recurrence plot: from states and options to a threshold and a flow.
#pragma once

#include <cstdint>

#include "recflow/flood.hpp"
#include "series/workspace.hpp"
#include "threshold/exact.hpp"

namespace recflow::detail {

/// Whether there are at least 2 / rate present states, or two with a fixed threshold.
bool can_threshold(const Points& points, const Options& options);
/// Whether there is also a diagonal beyond the Theiler window.
bool can_flood(const Points& points, const Options& options);

/// States with their threshold found.
class Recurrences {
public:
    /// Throws unless can_threshold().
    Recurrences(const Points& points, const Options& options, Job job,
                Extrapolation* extrapolation = nullptr);

    /// In the record's inner units.
    double threshold() const { return cut_.threshold; }
    /// In the user's units.
    const Threshold& report() const { return report_; }

    /// Adds each diagonal's flooded cells to `lengths`, unless that is null.
    std::uint64_t flooded(std::int64_t* lengths, Job job) const;
    std::uint64_t nonrecurrent(Job job) const;

private:
    const Points& points_;
    const Options& options_;
    Cut cut_{};
    Threshold report_;
};

/// NaN rather than an exception unless can_flood().
Flow flow_of(const Points& points, const Options& options, Job job,
             Extrapolation* extrapolation = nullptr);

}  // namespace recflow::detail
