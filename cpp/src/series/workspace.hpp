// From the public description of some states to the working copy of them.
#pragma once

#include "series/points.hpp"

namespace recflow::detail {

/// Takes a small plot's work off the other threads, which would cost more to wake than they save.
void fit_threads(const Points& points, Job& job);

/// What each public function on one set of states begins with.
struct Workspace {
    Workspace(const States& states, const Options& options, const Execution& execution);
    Monitor monitor;
    Job job;
    Record record;
    Points points;
};

}  // namespace recflow::detail
