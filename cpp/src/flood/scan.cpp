#include "recflow/scan.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "flood/one_flow.hpp"
#include "flood/scan.hpp"
#include "flood/shared_base.hpp"
#include "plot/many_plots.hpp"
#include "plot/work.hpp"
#include "support/require.hpp"
#include "threshold/sampled.hpp"

namespace recflow {
namespace {

using detail::Hints;
using detail::Job;

/// The candidates of one scan.
struct Scan {
    const detail::Record& record;
    const Embedding& base;
    const std::vector<Embedding>& candidates;
    const Options& options;
    const detail::Shortlist* shortlist = nullptr;

    detail::Points points_of(std::size_t index, const Job& job) const {
        Embedding embedding = base;
        embedding.insert(embedding.end(), candidates[index].begin(), candidates[index].end());
        return {record, embedding, options.metric, job};
    }

    std::int64_t origin() const {
        return detail::extent_of(base, record.length(), record.columns()).first_delay;
    }

    /// If several thresholds are to be sampled. A few candidates, ends included, set its bounds.
    std::optional<detail::Shortlist> sift(Job job) const {
        constexpr std::size_t probes = 6;
        if (options.precision || options.rule.kind() != ThresholdRule::Kind::rate || base.empty() ||
            candidates.size() < probes)
            return std::nullopt;
        const double rate = options.rule.value();
        std::size_t states = record.length();
        double cap = 0;
        for (std::size_t probe = 0; probe < probes; ++probe) {
            const detail::Points points =
                points_of(probe * (candidates.size() - 1) / (probes - 1), job);
            if (!can_flood(points, options) || !wants_sampling(points, options) ||
                points.has_missing() ||
                detail::draws_for(rate) > detail::draws_worth_making(points))
                return std::nullopt;
            states = std::min(states, points.size());
            cap = std::max(cap, 1.15 * detail::likely_cutoff(points, rate, job));
        }
        const detail::Points points(record, base, options.metric, job);
        return detail::Shortlist(points, states, cap, detail::draws_for(rate), job);
    }

    /// Whether the candidates are many close, ascending delays of one column, none before the base.
    bool could_share_base() const {
        if (options.entry != Entry::top || options.precision || base.empty() ||
            candidates.size() < 8 || candidates.size() > max_candidates ||
            record.length() <= detail::most_small_states ||
            record.length() / 1000 < std::max<std::size_t>(1, options.bands / 16)) {
            return false;
        }
        for (std::size_t c = 0; c < record.columns(); ++c) {
            if (record.has_missing(c)) return false;
        }
        for (std::size_t c = 0; c < candidates.size(); ++c) {
            if (candidates[c].size() != 1 || candidates[c][0].column != candidates[0][0].column)
                return false;
            if (c > 0 && (delay(c) <= delay(c - 1) || distance(c - 1, c) > 8)) return false;
        }
        return delay(0) >= origin();
    }

    std::int64_t delay(std::size_t index) const { return candidates[index][0].delay; }
    std::uint64_t distance(std::size_t earlier, std::size_t later) const {
        return static_cast<std::uint64_t>(delay(later)) -
               static_cast<std::uint64_t>(delay(earlier));
    }

    /// The flows of the candidates [first, last): all thresholds, and then all floods.
    std::vector<Flow> sharing_base(std::size_t first, std::size_t last, Job job) const {
        const std::size_t length = record.length();
        const detail::Points points(record, base, options.metric, job);
        const double share = share_of_threshold(points, options, detail::work_of_a_flooded_cell);
        const std::vector<detail::DryFlow> dry = detail::run_plots(
            last - first, length, job.part(share), [&](std::size_t c, Hints& hints, Job task) {
                hints.shortlist = shortlist;
                return detail::dry_flow(points_of(first + c, task), options, task, &hints);
            });
        detail::SharedBase shared{points, candidates[0][0].column, {}, options};
        for (std::size_t c = 0; c < dry.size() && !std::isnan(dry[c].threshold); ++c) {
            const auto offset = static_cast<std::size_t>(delay(first + c) - origin());
            shared.extensions.push_back({offset, dry[c].flow.states, dry[c].threshold});
        }
        if (shared.extensions.size() < dry.size() || !sharing_pays(shared, job)) {
            return detail::run_plots(dry.size(), length, job, [&](std::size_t c, Hints&, Job task) {
                if (std::isnan(dry[c].threshold)) return dry[c].flow;
                const detail::Points own = points_of(first + c, task);
                fit_threads(own, task);
                return dry[c].with(flooded_cells(own, dry[c].threshold, options, nullptr, task));
            });
        }
        std::vector<Flow> flows;
        for (const std::uint64_t cells : flood_shared(shared, job)) {
            flows.push_back(dry[flows.size()].with(cells));
        }
        return flows;
    }
};

}  // namespace

std::vector<Flow> detail::scan_record(const Record& record, const Embedding& base,
                                      const std::vector<Embedding>& candidates,
                                      const Options& options, Job job) {
    require(candidates.size() <= max_candidates, "there are more than 1,000,000 candidates");
    check_flood(options);
    Scan scan{record, base, candidates, options};
    const std::optional<detail::Shortlist> shortlist = scan.sift(job.part(0));
    if (shortlist) scan.shortlist = &*shortlist;
    const std::size_t count = candidates.size();
    if (!scan.could_share_base()) {
        return detail::run_plots(
            count, record.length(), job, [&](std::size_t c, Hints& hints, Job task) {
                hints.shortlist = scan.shortlist;
                return detail::flow_of(scan.points_of(c, task), options, task, &hints);
            });
    }
    std::vector<Flow> flows;
    for (std::size_t first = 0, last = 0; first < count; first = last) {
        while (last < count && scan.distance(first, last) < detail::shared_lanes) ++last;
        const double share = static_cast<double>(last - first) / static_cast<double>(count - first);
        const std::vector<Flow> some = scan.sharing_base(first, last, job.part(share));
        flows.insert(flows.end(), some.begin(), some.end());
    }
    return flows;
}

std::vector<Flow> scan(const Series& series, const Embedding& base,
                       const std::vector<Embedding>& candidates, const Options& options,
                       const Execution& execution) {
    detail::Monitor monitor(execution);
    Job job(monitor);
    const detail::Record record(series, options.omit_missing, job.part(0));
    return detail::scan_record(record, base, candidates, options, job);
}

}  // namespace recflow
