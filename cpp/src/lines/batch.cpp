// The measures of many records, or of the windows of one: each from a plot of its own, or windows
// that overlap much from one plot.
#include "lines/batch.hpp"

#include <algorithm>
#include <cmath>

#include "plot/many_plots.hpp"
#include "lines/overlap.hpp"
#include "lines/profile.hpp"
#include "lines/rqa.hpp"
#include "recflow/batch.hpp"

namespace recflow {
namespace detail {
namespace {

/// Each window that shares its comparisons holds a tally meanwhile.
constexpr std::size_t most_windows_sharing = 64;

/// Whether the windows, of `size` states, are parts of one plot and overlap enough to gain by it,
/// even in noise.
bool can_share(const std::vector<std::size_t>& starts, std::size_t size, const Options& options,
               const LineOptions& lines, std::size_t threads) {
    const auto apart = [&](std::size_t a, std::size_t b) { return b < a || b - a > size / 6; };
    return options.rule.kind() == ThresholdRule::Kind::fixed && !options.precision &&
           !lines.network && size > 1 && size - 2 >= options.theiler &&
           size <= longest_side_by_side && starts.size() >= 4 * threads &&
           std::adjacent_find(starts.begin(), starts.end(), apart) == starts.end();
}

bool any_varies(const Points& points, const std::vector<std::size_t>& columns, std::size_t first,
                std::size_t length) {
    return std::any_of(columns.begin(), columns.end(), [&](std::size_t c) {
        return varies(Series(points.record().exact(c) + first, length));
    });
}

/// The `starts` count from the first row of the series.
void share_windows(const Recipe& recipe, const Series& series,
                   const std::vector<std::size_t>& starts, std::size_t window,
                   const LineOptions& lines, RqaSummary* found, Job job) {
    const PlotStates source(recipe, series, series, job.part(0.02));
    const ThresholdedPlot thresholded(source, recipe.options, job.part(0.03));
    const std::size_t size = window - (series.length() - source.shape().rows);
    const std::vector<Counted> counts =
        count_windows(thresholded.plot(), starts, size, lines.whole_columns, job.part(1));
    const std::vector<std::size_t> columns = source.points(0).columns();
    Frame frame;
    for (std::size_t w = 0; w < starts.size(); ++w) {
        const Points own = source.points(0).window(starts[w], size, job);
        frame.assign(Shape::square(size, recipe.options.theiler), own, nullptr, job);
        found[w] = own.present() < 2 ? no_summary(Problem::too_gappy)
                   : !any_varies(source.points(0), columns, starts[w], window)
                       ? no_summary(Problem::constant)
                       : summary_from(frame, counts[w], thresholded.thresholds(), lines, nullptr, job);
    }
}

}  // namespace

std::vector<RqaSummary> quantify_each(PlotKind kind, const std::vector<Series>& x,
                                      const std::vector<Series>& y, const Embedding& of_x,
                                      const Embedding& of_y, const Options& options,
                                      const LineOptions& lines, const Execution& execution) {
    require(x.size() == y.size(), "x and y must have the same number of records");
    const Recipe recipe{kind, of_x, of_y, options, lines.standardize, true};
    check_lines(recipe, lines);
    Monitor monitor(execution);
    std::vector<RqaSummary> found(x.size());
    each_plot<Quantifier>(
        x.size(), [&](std::size_t r) { return std::max(x[r].length(), y[r].length()); },
        Job(monitor),
        [&](std::size_t r, Quantifier& quantifier, Job job) {
            const Problem refused = problem_in(
                job, [&] { found[r] = quantifier.run(recipe, x[r], y[r], lines, nullptr, job); });
            if (refused != Problem::none) found[r] = no_summary(refused);
        });
    return found;
}

}  // namespace detail

std::vector<RqaSummary> batch_rqa(const std::vector<Series>& records, const Embedding& embedding,
                                  const Options& options, const LineOptions& lines,
                                  const Execution& execution) {
    return detail::quantify_each(detail::PlotKind::single, records, records, embedding, embedding,
                                 options, lines, execution);
}

std::vector<RqaSummary> batch_cross_rqa(const std::vector<Series>& x, const std::vector<Series>& y,
                                        const Embedding& embedding, const Options& options,
                                        const LineOptions& lines, const Execution& execution) {
    return detail::quantify_each(detail::PlotKind::cross, x, y, embedding, embedding, options,
                                 lines, execution);
}

std::vector<RqaSummary> rolling_rqa(const Series& series, const Embedding& embedding,
                                    const std::vector<std::size_t>& starts, std::size_t window,
                                    const Options& options, const LineOptions& lines,
                                    const Execution& execution) {
    using namespace detail;
    const std::vector<Series> windows = windows_of(series, starts, window);
    const std::size_t size = extent_of(embedding, window, series.columns()).states;
    Monitor monitor(execution);
    Job job(monitor);
    if (!can_share(starts, size, options, lines, job.threads())) {
        std::vector<RqaSummary> found = batch_rqa(windows, embedding, options, lines, execution);
        for (const RqaSummary& summary : found) require_readable(summary.problem);
        return found;
    }
    const Recipe recipe{PlotKind::single, embedding, embedding, options};
    check_lines(recipe, lines);
    std::vector<RqaSummary> found(starts.size());
    const std::size_t group =
        std::min(most_windows_sharing, divide_up(starts.size(), job.threads()));
    job.blocks(starts.size(), group, [&](std::size_t begin, std::size_t end, Job& task) {
        std::vector<std::size_t> offsets;
        for (std::size_t w = begin; w < end; ++w) offsets.push_back(starts[w] - starts[begin]);
        share_windows(recipe, series.window(starts[begin], offsets.back() + window), offsets,
                      window, lines, &found[begin], task.part(1));
    });
    return found;
}

}  // namespace recflow
