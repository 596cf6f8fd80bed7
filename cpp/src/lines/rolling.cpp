// The measures of many windows: each from a plot of its own, or overlapping ones from one plot.
#include "flood/many_plots.hpp"
#include "lines/overlap.hpp"
#include "lines/profile.hpp"
#include "lines/rqa.hpp"

namespace recflow {
namespace detail {
namespace {

RqaSummary no_summary() { return {measures_of({}, 0, {}), 0, 0, std::nullopt, std::nan("")}; }

RqaSummary window_summary(const States& states, const Options& options, const LineOptions& lines,
                          Hints& hints, Job job) {
    const Subject subject(PlotKind::single, states, states, options, job.part(0.3), &hints);
    if (subject.plot() == nullptr) return no_summary();
    std::optional<SampledLines> sample = sampled(*subject.plot(), options, lines, job.part(0.5));
    Estimate whole;
    if (!sample) whole.add(count_part(*subject.plot(), 0, 1, lines.whole_columns, job).tally, 1);
    RqaSummary summary = summary_of(subject, sample ? sample->lines : whole,
                                    counted_cells(*subject.plot(), job), lines);
    if (sample) mark_sampled(summary, sample->errors);
    return summary;
}

/// Each window that shares its comparisons holds a tally meanwhile.
constexpr std::size_t most_windows_sharing = 64;

/// Whether the windows, of `size` states, are parts of one plot and overlap enough to gain by it,
/// even in noise.
bool can_share(const std::vector<std::size_t>& starts, std::size_t size, const Options& options,
               std::size_t threads) {
    const auto apart = [&](std::size_t a, std::size_t b) { return b < a || b - a > size / 6; };
    return !options.rule.is_rate() && !options.precision && size > 1 && size <= 100'000 &&
           starts.size() >= 4 * threads && starts.size() <= max_candidates &&
           std::adjacent_find(starts.begin(), starts.end(), apart) == starts.end();
}

/// The `starts` count from the first of the states.
void share_windows(const States& states, const std::vector<std::size_t>& starts, std::size_t size,
                   const Options& options, const LineOptions& lines, RqaSummary* found, Job job) {
    Hints hints;
    const Subject subject(PlotKind::single, states, states, options, job.part(0.05), &hints);
    if (subject.plot() == nullptr) return;
    const Plot& plot = *subject.plot();
    const std::vector<LineCounts> tallies =
        count_windows(plot, starts, size, lines.whole_columns, job.part(1));
    for (std::size_t w = 0; w < starts.size(); ++w) {
        if (plot.present_before(starts[w] + size) - plot.present_before(starts[w]) < 2) continue;
        Estimate whole;
        whole.add(tallies[w], 1);
        found[w] = summary_of(subject, whole, counted_cells(plot, starts[w], size, job), lines);
    }
}

std::vector<RqaSummary> roll(const Series& series, const Embedding& embedding,
                             const std::vector<std::size_t>& starts, std::size_t window,
                             const Options& options, const LineOptions& lines, Job job) {
    const std::size_t size = extent_of(embedding, window, series.columns()).states;
    if (!can_share(starts, size, options, job.threads())) {
        return run_plots(starts.size(), window, job, [&](std::size_t w, Hints& hints, Job task) {
            return window_summary(States(series.window(starts[w], window), embedding), options,
                                  lines, hints, task);
        });
    }
    std::vector<RqaSummary> found(starts.size(), no_summary());
    const std::size_t group =
        std::min(most_windows_sharing, divide_up(starts.size(), job.threads()));
    job.blocks(starts.size(), group, [&](std::size_t begin, std::size_t end, Job& task) {
        std::vector<std::size_t> offsets;
        for (std::size_t w = begin; w < end; ++w) offsets.push_back(starts[w] - starts[begin]);
        const States states(series.window(starts[begin], offsets.back() + window), embedding);
        share_windows(states, offsets, size, options, lines, &found[begin], task.part(1));
    });
    return found;
}

}  // namespace
}  // namespace detail

std::vector<RqaSummary> rolling_rqa(const Series& series, const Embedding& embedding,
                                    const std::vector<std::size_t>& starts, std::size_t window,
                                    const Options& options, const LineOptions& lines,
                                    const Execution& execution) {
    detail::check_lines(lines);
    detail::Monitor monitor(execution);
    return detail::roll(series, embedding, starts, window, options, lines, detail::Job(monitor));
}

}  // namespace recflow
