// The measures of many records, or of the windows of one: each from a plot of its own, or windows
// that overlap much from one plot.
#include "lines/batch.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "lines/overlap.hpp"
#include "lines/profile.hpp"
#include "lines/rqa.hpp"
#include "plot/many_plots.hpp"
#include "recflow/batch.hpp"

namespace recflow {
namespace detail {
namespace {

/// Each window that shares its comparisons holds a tally meanwhile.
constexpr std::size_t most_windows_sharing = 64;
constexpr std::size_t fewest_windows_sharing = 4;
/// Windows gain by sharing, even in noise, if each state lies in so many of them.
constexpr std::size_t least_overlap = 6;

/// Windows of one series, which are at the places from `first` on.
struct WindowRun {
    std::size_t first;
    /// Their first rows, counted from that of the first.
    std::vector<std::size_t> starts;
    bool is_done = false;
};

std::ptrdiff_t bytes_between(const double& from, const double& to) {
    return static_cast<std::ptrdiff_t>(reinterpret_cast<std::uintptr_t>(&to) -
                                       reinterpret_cast<std::uintptr_t>(&from));
}

/// The distances in memory between two rows and between two columns, in values.
std::pair<std::ptrdiff_t, std::ptrdiff_t> strides_of(const Series& series) {
    return {series.length() > 1 ? &series(1, 0) - &series(0, 0) : 0,
            series.columns() > 1 ? &series(0, 1) - &series(0, 0) : 0};
}

/// If `later` is the same view of memory as `earlier`, moved on by some of its rows: how many.
std::optional<std::size_t> rows_between(const Series& earlier, const Series& later) {
    if (earlier.length() != later.length() || earlier.columns() != later.columns() ||
        strides_of(earlier) != strides_of(later) || strides_of(earlier).first == 0) {
        return std::nullopt;
    }
    const std::ptrdiff_t row = bytes_between(earlier(0, 0), earlier(1, 0));
    const std::ptrdiff_t apart = bytes_between(earlier(0, 0), later(0, 0));
    if (apart % row != 0 || apart / row < 0) return std::nullopt;
    const auto rows = static_cast<std::size_t>(apart / row);
    return rows < earlier.length() ? std::optional(rows) : std::nullopt;
}

/// The rows by which a plot follows another, if both are parts of one plot and overlap enough.
std::optional<std::size_t> step_between(const PlotToCount& earlier, const PlotToCount& later) {
    const Recipe& recipe = *earlier.recipe;
    const Options& options = recipe.options;
    if (later.recipe != &recipe || recipe.kind != PlotKind::single || options.precision ||
        options.rule.kind() != ThresholdRule::Kind::fixed) {
        return std::nullopt;
    }
    const std::optional<std::size_t> step = rows_between(earlier.x, later.x);
    if (!step) return std::nullopt;
    const std::size_t size = extent_of(recipe.x, earlier.x.length(), earlier.x.columns()).states;
    const bool suits = size > 1 && size - 2 >= options.theiler && size <= longest_side_by_side;
    return suits && *step <= size / least_overlap ? step : std::nullopt;
}

std::vector<WindowRun> runs_among(const std::vector<PlotToCount>& plots, std::size_t threads) {
    std::vector<WindowRun> runs;
    const std::size_t most = std::min(most_windows_sharing, divide_up(plots.size(), threads));
    for (std::size_t place = 0; place < plots.size();) {
        const std::size_t first = place;
        std::vector<std::size_t> later;
        for (++place; place < plots.size() && place - first < most; ++place) {
            const auto step = step_between(plots[place - 1], plots[place]);
            if (!step) break;
            later.push_back((later.empty() ? 0 : later.back()) + *step);
        }
        if (place - first < fewest_windows_sharing) continue;
        later.insert(later.begin(), 0);
        runs.push_back({first, std::move(later)});
    }
    return runs;
}

bool any_varies(const Points& points, const std::vector<std::size_t>& columns, std::size_t first,
                std::size_t length) {
    return std::any_of(columns.begin(), columns.end(), [&](std::size_t c) {
        return varies(Series(points.record().exact(c) + first, length));
    });
}

/// Gathers the summaries, and hands on the rest if anyone wants it.
struct Gathered {
    const TakeWhole& take;
    std::vector<RqaSummary> summaries;

    /// `summarize(whole)` fills in the histograms and the profile, unless it is given null.
    template <class Summarize>
    void add(std::size_t place, const Summarize& summarize) {
        Rqa whole;
        summaries[place] = summarize(take ? &whole : nullptr);
        if (take) take(place, whole);
    }
};

void share_windows(const PlotToCount& first, const WindowRun& run, const LineOptions& lines,
                   Gathered& found, Job job) {
    const std::size_t window = first.x.length();
    const auto [row_stride, column_stride] = strides_of(first.x);
    const Series series(&first.x(0, 0), run.starts.back() + window, first.x.columns(), row_stride,
                        column_stride);
    const Recipe& recipe = *first.recipe;
    const PlotStates source(recipe, series, series, job.part(0.02));
    const ThresholdedPlot thresholded(source, recipe.options, job.part(0.03));
    const std::size_t size = window - (series.length() - source.shape().rows);
    const std::vector<Counted> counts =
        count_windows(thresholded.plot(), run.starts, size, lines.whole_columns, job.part(1));
    const std::vector<std::size_t> columns = source.points(0).columns();
    Frame frame;
    for (std::size_t w = 0; w < run.starts.size(); ++w) {
        const Points own = source.points(0).window(run.starts[w], size, job);
        frame.assign(Shape::square(size, recipe.options.theiler), own, nullptr, job);
        if (own.present() < 2) {
            found.summaries[run.first + w] = no_summary(Problem::too_gappy);
        } else if (!any_varies(source.points(0), columns, run.starts[w], window)) {
            found.summaries[run.first + w] = no_summary(Problem::constant);
        } else {
            found.add(run.first + w, [&](Rqa* whole) {
                return summary_from(frame, counts[w], thresholded.thresholds(), lines, whole, job);
            });
        }
    }
}

std::vector<RqaSummary> quantify_alike(PlotKind kind, const std::vector<Series>& x,
                                       const std::vector<Series>& y, const Embedding& embedding,
                                       const Options& options, const LineOptions& lines,
                                       const Execution& execution) {
    require(x.size() == y.size(), "x and y must have the same number of records");
    const Recipe recipe{kind, embedding, embedding, options, lines.standardize, true};
    check_lines(recipe, lines);
    std::vector<PlotToCount> plots;
    plots.reserve(x.size());
    for (std::size_t r = 0; r < x.size(); ++r) plots.push_back({x[r], y[r], &recipe});
    return quantify_each(plots, lines, execution);
}

}  // namespace

std::vector<RqaSummary> quantify_each(const std::vector<PlotToCount>& plots,
                                      const LineOptions& lines, const Execution& execution,
                                      const TakeWhole& take) {
    Monitor monitor(execution);
    Job job(monitor);
    Gathered found{take, std::vector<RqaSummary>(plots.size())};
    std::vector<bool> is_done(plots.size());
    if (!lines.network && plots.size() >= fewest_windows_sharing) {
        std::vector<WindowRun> runs = runs_among(plots, job.threads());
        double share = 0;
        for (const WindowRun& run : runs)
            share += static_cast<double>(run.starts.size()) / static_cast<double>(plots.size());
        job.part(std::min(share, 1.0)).each(runs.size(), [&](std::size_t r, Job& task) {
            // One bad value spoils a run. Its windows are then measured one by one.
            runs[r].is_done =
                Problem::none == problem_in(task, [&] {
                    share_windows(plots[runs[r].first], runs[r], lines, found, task.part(1));
                });
        });
        for (const WindowRun& run : runs) {
            for (std::size_t w = 0; w < run.starts.size(); ++w)
                is_done[run.first + w] = run.is_done;
        }
    }
    std::vector<std::size_t> left;
    for (std::size_t place = 0; place < plots.size(); ++place) {
        if (!is_done[place]) left.push_back(place);
    }
    const auto length_of = [&](std::size_t k) {
        return std::max(plots[left[k]].x.length(), plots[left[k]].y.length());
    };
    each_plot<Quantifier>(
        left.size(), length_of, job, [&](std::size_t k, Quantifier& quantifier, Job task) {
            const PlotToCount& plot = plots[left[k]];
            const Problem refused = problem_in(task, [&] {
                found.add(left[k], [&](Rqa* whole) {
                    return quantifier.run(*plot.recipe, plot.x, plot.y, lines, whole, task);
                });
            });
            if (refused != Problem::none) found.summaries[left[k]] = no_summary(refused);
        });
    return std::move(found.summaries);
}

}  // namespace detail

std::vector<RqaSummary> batch_rqa(const std::vector<Series>& records, const Embedding& embedding,
                                  const Options& options, const LineOptions& lines,
                                  const Execution& execution) {
    return detail::quantify_alike(detail::PlotKind::single, records, records, embedding, options,
                                  lines, execution);
}

std::vector<RqaSummary> batch_cross_rqa(const std::vector<Series>& x, const std::vector<Series>& y,
                                        const Embedding& embedding, const Options& options,
                                        const LineOptions& lines, const Execution& execution) {
    return detail::quantify_alike(detail::PlotKind::cross, x, y, embedding, options, lines,
                                  execution);
}

std::vector<RqaSummary> rolling_rqa(const Series& series, const Embedding& embedding,
                                    const std::vector<std::size_t>& starts, std::size_t window,
                                    const Options& options, const LineOptions& lines,
                                    const Execution& execution) {
    std::vector<RqaSummary> found =
        batch_rqa(detail::windows_of(series, starts, window), embedding, options, lines, execution);
    for (const RqaSummary& summary : found) detail::require_readable(summary.problem);
    return found;
}

}  // namespace recflow
