#include "recflow/jrrf.hpp"

#include <atomic>

#include "plot/front.hpp"
#include "plot/recurrences.hpp"
#include "plot/work.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

struct JointCounts {
    std::uint64_t first;
    std::uint64_t both;
};

/// Of the cells above the main diagonal that are present in two plots of one size, those that
/// recur in the first, and in both.
JointCounts count_joint(const Points& first, double first_threshold, const Points& second,
                        double second_threshold, Job job) {
    std::atomic<std::uint64_t> in_first{0};
    std::atomic<std::uint64_t> in_both{0};
    each_block_of_diagonals({1, first.size()}, job, [&](Diagonals block, const Job& task) {
        Front<double> leader(first, first_threshold, task);
        Front<double> follower(second, second_threshold, task);
        std::vector<std::uint64_t> recurrent;
        JointCounts part{0, 0};
        leader.start(block);
        for (std::size_t row = 0; leader.reach(row, [](Index) {}); row += chunk_rows) {
            follower.live.clear();
            recurrent.clear();
            leader.sweep(row, [&](const Hit& hit) {
                follower.live.push_back(leader.live[hit.place]);
                recurrent.push_back(hit.rows & second.present_cells(row, leader.live[hit.place]));
                part.first += count_bits(recurrent.back());
            });
            follower.sweep(row, [&](const Hit& hit) {
                part.both += count_bits(hit.rows & recurrent[hit.place]);
            });
        }
        in_first += part.first;
        in_both += part.both;
    });
    return {in_first, in_both};
}

}  // namespace
}  // namespace detail

JointRecurrence jrrf(const States& reference, const States& reconstruction, const Options& options,
                     const Execution& execution) {
    detail::require(reference.size() == reconstruction.size(),
                    "the two plots must have the same number of states");
    detail::Workspace work(reference, options, execution);
    const detail::Record record(reconstruction.series(), options.omit_missing, work.job.part(0));
    const detail::Points points(record, reconstruction.embedding(), options.metric, work.job);
    const double share = share_of_threshold(points, options, detail::work_of_a_line_cell) / 2;
    const detail::Recurrences first(work.points, options, work.job.part(share));
    const detail::Recurrences second(points, options, work.job.part(share));

    std::uint64_t diagonal = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        diagonal += work.points.is_present(i) && points.is_present(i) ? 1U : 0U;
    }
    detail::require(diagonal > 0, "no state is present in both plots");
    const detail::JointCounts above =
        detail::count_joint(work.points, first.threshold(), points, second.threshold(), work.job);
    const double fraction = static_cast<double>(diagonal + 2 * above.both) /
                            static_cast<double>(diagonal + 2 * above.first);
    return {fraction, first.report(), second.report()};
}

}  // namespace recflow
