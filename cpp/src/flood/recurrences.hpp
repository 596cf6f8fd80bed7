// One recurrence plot: from states and options to a threshold and a flow.
#pragma once

#include <cstdint>

#include "recflow/flood.hpp"
#include "series/workspace.hpp"
#include "threshold/exact.hpp"
#include "threshold/shortlist.hpp"

namespace recflow::detail {

/// What the other flows of a scan can tell this one about its threshold.
struct Hints {
    Extrapolation extrapolation;
    const Shortlist* shortlist = nullptr;
};

/// Whether the options ask for the threshold to be sampled.
bool wants_sampling(const Points& points, const Options& options);
/// Whether there are at least 2 / rate present states, or two with a fixed threshold.
bool can_threshold(const Points& points, const Options& options);
/// Whether there is also a diagonal beyond the Theiler window.
bool can_flood(const Points& points, const Options& options);

/// States with their threshold found.
class Recurrences {
public:
    /// Throws unless can_threshold().
    Recurrences(const Points& points, const Options& options, Job job, Hints* hints = nullptr);

    /// In the record's inner units.
    double threshold() const { return cut_.threshold; }
    /// In the user's units.
    const Threshold& report() const { return report_; }

    std::uint64_t nonrecurrent(Job job) const;

private:
    const Points& points_;
    const Options& options_;
    Cut cut_{};
    Threshold report_;
};

/// The cells beyond the Theiler window that have both their states.
std::uint64_t cells_beyond(const Points& points, std::size_t theiler, const Job& job);

/// Floods every diagonal, and adds its flooded cells to `lengths`, unless that is null.
std::uint64_t flooded_cells(const Points& points, double threshold, const Options& options,
                            std::int64_t* lengths, Job job);

}  // namespace recflow::detail
