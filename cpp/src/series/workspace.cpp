#include "series/workspace.hpp"

namespace recflow::detail {

void fit_threads(const Points& points, Job& job) {
    if (points.size() * points.dimension() < 6000) job.use_one_thread();
}

Workspace::Workspace(const States& states, const Options& options, const Execution& execution)
    : monitor(execution),
      job(monitor),
      record(states.series(), options.omit_missing, job.part(0)),
      points(record, states.embedding(), options.metric, job) {
    fit_threads(points, job);
}

}  // namespace recflow::detail
