#include "recflow/scan.hpp"

#include "flood/recurrences.hpp"
#include "support/require.hpp"

namespace recflow {
namespace {

using detail::Extrapolation;
using detail::Job;

/// Short flows run side by side, in stretches of neighbours. Long ones run in turn, each on all
/// threads, so that memory does not grow with the thread count.
template <class FlowAt>
std::vector<Flow> run_flows(std::size_t count, std::size_t length, Job job, const FlowAt& flow_at) {
    detail::require(count <= max_candidates, "there are more than 1,000,000 candidates");
    std::vector<Flow> flows(count);
    const auto run_stretch = [&](std::size_t begin, std::size_t end, Job& stretch) {
        Extrapolation extrapolation;
        stretch.each_in_turn(end - begin, [&](std::size_t step, Job& task) {
            flows[begin + step] = flow_at(begin + step, extrapolation, task.part(1));
        });
    };
    if (length <= 100'000 && count >= (length > 3000 ? 2 * job.threads() : 2)) {
        job.blocks(count, std::clamp<std::size_t>(count / (4 * job.threads()), 1, 64), run_stretch);
    } else {
        run_stretch(0, count, job);
    }
    return flows;
}

}  // namespace

std::vector<Flow> scan(const Series& series, const Embedding& base,
                       const std::vector<Embedding>& candidates, const Options& options,
                       const Execution& execution) {
    detail::Monitor monitor(execution);
    Job job(monitor);
    const detail::Record record(series, options.omit_missing, job.part(0));
    return run_flows(candidates.size(), series.length(), job,
                     [&](std::size_t index, Extrapolation& extrapolation, Job task) {
                         Embedding embedding = base;
                         embedding.insert(embedding.end(), candidates[index].begin(),
                                          candidates[index].end());
                         const detail::Points points(record, embedding, options.metric, task);
                         return detail::flow_of(points, options, task, &extrapolation);
                     });
}

std::vector<Flow> rolling_flow(const Series& series, const Embedding& embedding,
                               const std::vector<std::size_t>& starts, std::size_t window,
                               const Options& options, const Execution& execution) {
    detail::Monitor monitor(execution);
    return run_flows(starts.size(), window, Job(monitor),
                     [&](std::size_t index, Extrapolation& extrapolation, Job task) {
                         const detail::Record record(series.window(starts[index], window),
                                                     options.omit_missing, task.part(0));
                         const detail::Points points(record, embedding, options.metric, task);
                         return detail::flow_of(points, options, task, &extrapolation);
                     });
}

}  // namespace recflow
