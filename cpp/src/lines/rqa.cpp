#include "lines/rqa.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

#include "lines/counting.hpp"
#include "lines/network.hpp"
#include "lines/profile.hpp"
#include "lines/sampling.hpp"
#include "lines/sparse.hpp"
#include "plot/work.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

/// Smaller tasks would spend their time on the lines that cross their borders.
constexpr std::size_t fewest_rows_a_task = 512;

template <class Counts>
std::vector<std::uint64_t> spread_out(const Counts& counts, std::uint64_t factor) {
    std::size_t longest = 0;
    counts.each([&](std::size_t length, auto) { longest = length; });
    std::vector<std::uint64_t> all(longest + 1);
    counts.each([&](std::size_t length, auto count) {
        all[length] = factor * static_cast<std::uint64_t>(std::llround(static_cast<double>(count)));
    });
    return all;
}

/// `cells` are for the diagonals from the place `first` on.
template <class Lines>
RqaSummary assemble(const Frame& frame, const Lines& lines, std::size_t first,
                    const std::vector<Index>& cells, const Thresholds& thresholds,
                    const LineOptions& options, Rqa* whole, const Job& job) {
    const Shape& shape = frame.shape();
    RqaSummary summary = summary_of(lines, counted_cells(frame, job), shape.symmetric, options);
    summary.threshold = thresholds.first;
    summary.exact = thresholds.exact;
    summary.reached_rate = thresholds.reached;
    if (whole == nullptr) return summary;
    whole->diagonals = spread_out(lines.diagonals, shape.symmetric ? 2 : 1);
    whole->verticals = spread_out(lines.verticals, 1);
    whole->recurrence_times = spread_out(lines.gaps, 1);
    whole->profile = rates_of(frame, first, cells, job);
    whole->first_lag = static_cast<std::int64_t>(least_diagonal(shape) + first) -
                       static_cast<std::int64_t>(shape.first_column);
    whole->second_threshold = thresholds.second;
    return summary;
}

RqaSummary summary_from(const ThresholdedPlot& thresholded, const SampledLines& sample,
                        const LineOptions& lines, Rqa* whole, Job job) {
    const Plot& plot = thresholded.plot();
    const std::size_t main = plot.shape().first_column - least_diagonal(plot.shape());
    const std::size_t first = main - std::min(main, lines.sampled_profile_reach);
    const std::size_t last = main + std::min(plot.shape().columns - 1, lines.sampled_profile_reach);
    const std::size_t count = whole != nullptr ? last + 1 - first : 0;
    RqaSummary summary = assemble(plot.frame(), sample.lines, first,
                                  cells_on_diagonals(plot, first, count, job.part(1)),
                                  thresholded.thresholds(), lines, whole, job);
    summary.errors = sample.errors;
    summary.exact = false;
    summary.relative_entropy = NAN;  // a sample misses the rare lengths
    return summary;
}

RqaSummary summary_of_large(const ThresholdedPlot& thresholded, const Options& options,
                            const LineOptions& lines, Rqa* whole, Job job) {
    const Plot& plot = thresholded.plot();
    const Shape& shape = plot.shape();
    const bool has_radii = !plot.factors()[0].reach().keys.empty();
    if (options.precision && !has_radii) {
        const auto sample =
            sample_lines(plot, counted_cells(plot.frame(), job), *options.precision, lines, job);
        if (sample) return summary_from(thresholded, *sample, lines, whole, job);
    }
    const bool sparse = is_sparse(thresholded, job.part(0));
    require(sparse || options.precision ||
                static_cast<double>(shape.rows) * static_cast<double>(shape.columns) <=
                    max_cells_counted,
            Problem::too_large, "a plot of over 1e14 cells is too large to count; set a precision");
    const Counted counted = sparse ? count_sparse(thresholded, lines.whole_columns, job.part(1))
                                   : count_part(plot, 0, 1, lines.whole_columns, job.part(1));
    return summary_from(plot.frame(), counted, thresholded.thresholds(), lines, whole, job);
}

/// In a call that measures the network too.
double share_of_lines(const Plot& plot, const Options& options) {
    if (options.precision) return 0.5;
    const NetworkWork network = work_of_network(plot);
    const double lines = std::min(work_of_a_line_cell * cells_in(plot.shape()), 2 * network.links);
    return share_of(lines, network.links + network.triangles);
}

}  // namespace

void check_lines(const Recipe& recipe, const LineOptions& lines) {
    recipe.check();
    require(lines.min_diagonal > 0 && lines.min_vertical > 0,
            "the least length of a line must be at least 1");
    if (lines.network) check_network(recipe);
}

Counted count_part(const Plot& plot, std::size_t part, std::size_t parts, bool whole_columns,
                   Job job) {
    const Shape& shape = plot.shape();
    require(part < parts, "there is no such part");
    const std::size_t first = part * shape.rows / parts;
    const std::size_t rows = (part + 1) * shape.rows / parts - first;
    const std::size_t tasks =
        job.threads() == 1
            ? 1
            : std::clamp<std::size_t>(rows / fewest_rows_a_task, 1, 8 * job.threads());
    Counted total(shape);
    std::mutex mutex;
    job.each(tasks, [&](std::size_t task, Job& share) {
        LineCounts tally(std::max(shape.rows, shape.columns));
        const std::vector<Index> cells =
            count_rows(plot, first + task * rows / tasks, first + (task + 1) * rows / tasks,
                       whole_columns, tally, share.part(1));
        const std::lock_guard<std::mutex> lock(mutex);
        total.tally.add(tally);
        std::transform(cells.begin(), cells.end(), total.cells.begin(), total.cells.begin(),
                       std::plus<>());
    });
    return total;
}

RqaSummary summary_from(const Frame& frame, const Counted& counted, const Thresholds& thresholds,
                        const LineOptions& lines, Rqa* whole, const Job& job) {
    RqaSummary summary =
        assemble(frame, counted.tally, 0, counted.cells, thresholds, lines, whole, job);
    summary.trend = trend_of(frame, counted.cells, job);
    return summary;
}

RqaSummary Quantifier::run(const Recipe& recipe, const Series& x, const Series& y,
                           const LineOptions& lines, Rqa* whole, Job job) {
    const Options& options = recipe.options;
    source_.load(recipe, x, y, job.part(share_of_loading(recipe)));
    RqaSummary summary;
    Network network;
    if (SmallPlot::suits(source_.shape(), options)) {
        small_.fill(source_);
        const Counted& counted =
            counter_.count(small_.plot(), source_.frame(), lines.whole_columns);
        summary = summary_from(source_.frame(), counted, small_.thresholds(), lines, whole, job);
        if (lines.network) network = network_of(small_.plot(), source_.frame(), job);
    } else {
        const double work = options.precision ? 0 : work_of_a_line_cell * cells_in(source_.shape());
        const ThresholdedPlot thresholded(
            source_, options, job.part(share_of_thresholds(source_, options, work)), &hints_);
        const double share = lines.network ? share_of_lines(thresholded.plot(), options) : 1;
        summary = summary_of_large(thresholded, options, lines, whole, job.part(share));
        if (lines.network) network = network_of(thresholded, options, job);
    }
    if (recipe.kind == PlotKind::cross && options.rule.is_rate())
        summary.reached_rate = summary.recurrence_rate;
    if (lines.network) {
        summary.transitivity = network.transitivity;
        summary.mean_clustering = network.mean_clustering;
        summary.exact = summary.exact && !network.error;
    }
    return summary;
}

Rqa quantify(PlotKind kind, const States& x, const States& y, const Options& options,
             const LineOptions& lines, const Execution& execution) {
    const Recipe recipe{kind, x.embedding(), y.embedding(), options, lines.standardize};
    check_lines(recipe, lines);
    Monitor monitor(execution);
    Rqa found;
    static_cast<RqaSummary&>(found) =
        Quantifier().run(recipe, x.series(), y.series(), lines, &found, Job(monitor));
    return found;
}

Rqa quantify(const GivenPlot& plot, const LineOptions& lines, Job job) {
    const Counted counted =
        count_sparse(plot, lines.whole_columns, job.part(lines.network ? 0.5 : 1));
    const Thresholds thresholds{plot.threshold().value, std::nullopt, true, plot.threshold().rate};
    Rqa found;
    static_cast<RqaSummary&>(found) =
        summary_from(plot.frame(), counted, thresholds, lines, &found, job);
    if (lines.network) {
        const Network network = network_of(plot, job);
        found.transitivity = network.transitivity;
        found.mean_clustering = network.mean_clustering;
    }
    return found;
}

}  // namespace detail

Rqa rqa(const States& states, const Options& options, const LineOptions& lines,
        const Execution& execution) {
    return detail::quantify(detail::PlotKind::single, states, states, options, lines, execution);
}

Rqa cross_rqa(const States& x, const States& y, const Options& options, const LineOptions& lines,
              const Execution& execution) {
    return detail::quantify(detail::PlotKind::cross, x, y, options, lines, execution);
}

Rqa joint_rqa(const States& x, const States& y, const Options& options, const LineOptions& lines,
              const Execution& execution) {
    return detail::quantify(detail::PlotKind::joint, x, y, options, lines, execution);
}

}  // namespace recflow
