// One recurrence plot: from states and options to a threshold.
#pragma once

#include <cstdint>

#include "recflow/threshold.hpp"
#include "series/workspace.hpp"
#include "small/small_plot.hpp"
#include "threshold/exact.hpp"
#include "threshold/shortlist.hpp"

namespace recflow::detail {

/// What the other plots of a scan can tell this one about its threshold.
struct Hints {
    Extrapolation extrapolation;
    const Shortlist* shortlist = nullptr;
    /// Buffers that the plot before has left.
    Frame frame;
    SmallPlot small;
};

/// Whether the options ask for the threshold to be sampled.
bool wants_sampling(const Points& points, const Options& options);
inline double fewest_states(const ThresholdRule& rule) {
    return rule.is_rate() ? 2 / rule.value() : 2;
}

/// Whether enough states are present, and for a counted rate, some cell counts.
bool can_threshold(const Points& points, const Options& options);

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
    void meet_counted_rate(Hints& hints, Job job);

    const Points& points_;
    const Options& options_;
    Cut cut_{};
    /// Whether the cut is of cells, and not of a sample; and whether only of those that count.
    bool cut_is_exact_ = true;
    bool cut_is_beyond_window_ = false;
    Threshold report_;
};

}  // namespace recflow::detail
