// One recurrence plot: from states and options to a threshold and a flow.
#pragma once

#include <cstdint>

#include "recflow/flood.hpp"
#include "series/workspace.hpp"
#include "small/small_plot.hpp"
#include "threshold/exact.hpp"
#include "threshold/shortlist.hpp"

namespace recflow::detail {

/// What the other flows of a scan can tell this one about its threshold.
struct Hints {
    Extrapolation extrapolation;
    const Shortlist* shortlist = nullptr;
    /// Buffers that the flow before has left.
    Frame frame;
    SmallPlot small;
};

/// Whether the options ask for the threshold to be sampled.
bool wants_sampling(const Points& points, const Options& options);
/// Whether there are at least 2 / rate present states, or two with a fixed threshold.
bool can_threshold(const Points& points, const Options& options);
/// Throws for options that no flood can have.
void check_flood(const Options& options);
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
    /// Whether the cut is of all cells, and not of a sample.
    bool is_counted_ = true;
    Threshold report_;
};

/// Floods every diagonal, and adds its flooded cells to `lengths`, unless that is null.
std::uint64_t flooded_cells(const Points& points, double threshold, const Options& options,
                            std::int64_t* lengths, Job job);

}  // namespace recflow::detail
