// From states and options to a flow.
#pragma once

#include "plot/recurrences.hpp"
#include "recflow/flood.hpp"

namespace recflow::detail {

/// Throws for options that no flood can have.
void check_flood(const Options& options);
/// Whether there are states enough for the threshold, and a diagonal beyond the Theiler window.
bool can_flood(const Points& points, const Options& options);

/// For each cell of the plot, as in plot/work.hpp.
double work_of_flood(const Options& options);

/// With neither a threshold nor any count of cells.
Flow blank_flow(const Points& points, const Options& options);

/// A flow that has all but its flood, and the threshold for that in the record's inner units.
struct DryFlow {
    Flow flow;
    double threshold;

    Flow with(std::uint64_t flooded) const;
};

/// Both thresholds are NaN unless can_flood(). `options.precision` plays no part.
DryFlow dry_flow(const Points& points, const Options& options, Job job, Hints* hints);

/// NaN rather than an exception unless can_flood().
Flow flow_of(const Points& points, const Options& options, Job job, Hints* hints = nullptr);

}  // namespace recflow::detail
