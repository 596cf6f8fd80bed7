#include "recflow/jrrf.hpp"

#include "flood/diagonal_walk.hpp"
#include "flood/recurrences.hpp"
#include "support/require.hpp"

namespace recflow {

JointRecurrence jrrf(const States& reference, const States& reconstruction, const Options& options,
                     const Execution& execution) {
    detail::require(reference.size() == reconstruction.size(),
                    "the two plots must have the same number of states");
    detail::Workspace work(reference, options, execution);
    const detail::Record record(reconstruction.series(), options.omit_missing, work.job.part(0));
    const detail::Points points(record, reconstruction.embedding(), options.metric, work.job);
    const detail::Recurrences first(work.points, options, work.job.part(0.05));
    const detail::Recurrences second(points, options, work.job.part(0.05));

    std::uint64_t diagonal = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        diagonal += work.points.is_present(i) && points.is_present(i) ? 1U : 0U;
    }
    detail::require(diagonal > 0, "no state is present in both plots");
    const detail::JointCounts above =
        detail::count_joint(work.points, first.threshold(), points, second.threshold(), work.job);
    const double share = static_cast<double>(diagonal + 2 * above.both) /
                         static_cast<double>(diagonal + 2 * above.first);
    return {share, first.report(), second.report()};
}

}  // namespace recflow
