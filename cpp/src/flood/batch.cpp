// The flows of many records, or of the windows of one.
#include "flood/batch.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "flood/one_flow.hpp"
#include "flood/scan.hpp"
#include "plot/many_plots.hpp"
#include "recflow/batch.hpp"

namespace recflow {
namespace {

using detail::Job;

struct Loaded {
    detail::Record record;
    detail::Points points;
    detail::Hints hints;
};

Flow no_flow(Problem problem) {
    Flow flow;
    flow.threshold.value = flow.threshold.rate = std::nan("");
    flow.problem = problem;
    return flow;
}

/// Why a flow that was tried has no value, if it has none.
Problem verdict_on(const Flow& flow, bool varies, const Options& options) {
    if (flow.nonrecurrent > 0) return Problem::none;
    const Problem problem = detail::problem_of(flow.states, flow.present, options);
    if (problem != Problem::none) return problem;
    if (std::isnan(flow.threshold.value)) return Problem::too_gappy;
    return varies ? Problem::all_recur : Problem::constant;
}

}  // namespace

std::vector<Flow> detail::flow_each(const std::vector<Series>& records,
                                    const EmbeddingOf& embedding_of, const OptionsOf& options_of,
                                    const Execution& execution) {
    detail::check_flood(options_of(0));
    detail::Monitor monitor(execution);
    std::vector<Flow> flows(records.size());
    detail::each_plot<Loaded>(
        records.size(), [&](std::size_t r) { return records[r].length(); }, Job(monitor),
        [&](std::size_t r, Loaded& held, Job job) {
            const Options& options = options_of(r);
            const Problem refused = detail::problem_in(job, [&] {
                held.record.assign(records[r], options.omit_missing, job.part(0));
                held.points.assign(held.record, embedding_of(r), options.metric, job);
                flows[r] = detail::flow_of(held.points, options, job, &held.hints);
                flows[r].problem = verdict_on(flows[r], held.points.diameter() > 0, options);
            });
            if (refused != Problem::none) flows[r] = no_flow(refused);
        });
    return flows;
}

std::vector<Flow> detail::scan_each(const std::vector<Series>& records, const Embedding& base,
                                    const std::vector<Embedding>& candidates,
                                    const OptionsOf& options_of, const Execution& execution) {
    detail::check_flood(options_of(0));
    detail::Monitor monitor(execution);
    std::vector<Flow> flows(records.size() * candidates.size());
    // A few records leave threads idle, unless each spreads its candidates over them.
    const bool few = records.size() < 2 * Job(monitor).threads();
    detail::each_plot<detail::Record>(
        records.size(), [&](std::size_t r) { return few ? max_samples : records[r].length(); },
        Job(monitor),
        [&](std::size_t r, detail::Record& record, Job job) {
            const Options& options = options_of(r);
            Flow* own = flows.data() + r * candidates.size();
            const Problem refused = detail::problem_in(job, [&] {
                record.assign(records[r], options.omit_missing, job.part(0));
                bool varies = false;
                for (std::size_t c = 0; c < record.columns(); ++c)
                    varies = varies || record.range(c) > 0;
                for (const Flow& flow :
                     detail::scan_record(record, base, candidates, options, job)) {
                    *own = flow;
                    own++->problem = verdict_on(flow, varies, options);
                }
            });
            if (refused != Problem::none) std::fill_n(own, candidates.size(), no_flow(refused));
        });
    return flows;
}

std::vector<Flow> batch_flow(const std::vector<Series>& records, const Embedding& embedding,
                             const Options& options, const Execution& execution) {
    return detail::flow_each(
        records, [&](std::size_t) -> const Embedding& { return embedding; },
        [&](std::size_t) -> const Options& { return options; }, execution);
}

std::vector<Flow> batch_scan(const std::vector<Series>& records, const Embedding& base,
                             const std::vector<Embedding>& candidates, const Options& options,
                             const Execution& execution) {
    return detail::scan_each(
        records, base, candidates, [&](std::size_t) -> const Options& { return options; },
        execution);
}

std::vector<Flow> rolling_flow(const Series& series, const Embedding& embedding,
                               const std::vector<std::size_t>& starts, std::size_t window,
                               const Options& options, const Execution& execution) {
    std::vector<Flow> flows =
        batch_flow(detail::windows_of(series, starts, window), embedding, options, execution);
    for (const Flow& flow : flows) detail::require_readable(flow.problem);
    return flows;
}

}  // namespace recflow
