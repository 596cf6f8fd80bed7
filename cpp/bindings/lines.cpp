#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "lines/batch.hpp"
#include "lines/counting.hpp"
#include "lines/profile.hpp"
#include "lines/rqa.hpp"
#include "lines/sparse.hpp"

namespace recflow::bindings {
namespace {

/// An object with the attributes of the Python package's Request.
using Request = const py::object&;

/// A request and its settings, converted.
struct Asked {
    Asked(Request request, Settings settings, Report report)
        : kind(static_cast<detail::PlotKind>(request.attr("kind").cast<int>())),
          x(to_embedding(request.attr("x").cast<Integers>())),
          y(to_embedding(request.attr("y").cast<Integers>())),
          options(to_options(settings)),
          execution(to_execution(settings, report)) {
        const py::object given = request.attr("lines");
        lines = {given.attr("min_diagonal").cast<std::size_t>(),
                 given.attr("min_vertical").cast<std::size_t>(),
                 given.attr("whole_columns").cast<bool>(),
                 given.attr("profile_reach").cast<std::size_t>(),
                 given.attr("standardize").cast<bool>(),
                 given.attr("network").cast<bool>()};
        const py::object second = request.attr("y_settings");
        if (!second.is_none()) options.second_rule = to_options(second).rule;
    }

    /// Calls `work(subject, job)` without the GIL.
    template <class Work>
    auto with_subject(const Table& first, const Table& second, const Work& work) const {
        const Series series[] = {to_series(first), to_series(second)};
        return without_gil([&] {
            detail::Monitor monitor(execution);
            detail::Job job(monitor);
            const detail::Recipe recipe{kind, x, y, options, lines.standardize};
            detail::check_lines(recipe, lines);
            const detail::PlotStates source(recipe, series[0], series[1], job.part(0.01));
            return work(detail::ThresholdedPlot(source, options, job.part(0.03)), job);
        });
    }

    detail::PlotKind kind;
    Embedding x;
    Embedding y;
    Options options;
    Execution execution;
    LineOptions lines;
};

/// Lines travel as rows of a kind, a length, and a number. The last kind is the cells in the
/// window.
constexpr detail::Histogram detail::LineCounts::* histograms[] = {
    &detail::LineCounts::diagonals, &detail::LineCounts::verticals, &detail::LineCounts::gaps};
constexpr std::int64_t window_cells = 3;

std::vector<std::int64_t> to_rows(const detail::LineCounts& tally) {
    std::vector<std::int64_t> rows{window_cells, 0, static_cast<std::int64_t>(tally.in_window)};
    for (std::int64_t kind = 0; kind < window_cells; ++kind) {
        (tally.*histograms[kind]).each([&](std::size_t length, std::uint64_t count) {
            rows.insert(rows.end(), {kind, static_cast<std::int64_t>(length),
                                     static_cast<std::int64_t>(count)});
        });
    }
    return rows;
}

void add_rows(const std::int64_t* rows, std::size_t size, detail::LineCounts& tally) {
    for (const std::int64_t* row = rows; row + 3 <= rows + size; row += 3) {
        if (row[0] < 0 || row[0] > window_cells || row[1] < 0 ||
            row[1] > static_cast<std::int64_t>(max_samples)) {
            throw std::invalid_argument("these are no counts of a plot");
        }
        (row[0] == window_cells ? tally.in_window
                                : (tally.*histograms[row[0]])[static_cast<std::size_t>(row[1])]) +=
            static_cast<std::uint64_t>(row[2]);
    }
}

/// In the order of the Python package's FIGURES.
void append_figures(const RqaSummary& summary, std::vector<double>& figures) {
    for (const auto measure : detail::line_measures) figures.push_back(summary.*measure);
    figures.insert(
        figures.end(),
        {static_cast<double>(summary.longest_diagonal),
         static_cast<double>(summary.longest_vertical), summary.threshold, summary.diagonal_lines,
         summary.divergence, summary.relative_entropy, summary.trend, summary.transitivity,
         summary.mean_clustering, summary.reached_rate, summary.exact ? 1.0 : 0.0,
         static_cast<double>(summary.problem)});
}

/// A row each, which under a precision ends with the errors.
py::array_t<double> to_figures(const std::vector<RqaSummary>& summaries, const Options& options) {
    std::vector<double> figures;
    figures.reserve(30 * summaries.size());
    for (const RqaSummary& summary : summaries) {
        append_figures(summary, figures);
        if (!options.precision) continue;
        const LineMeasures errors = summary.errors.value_or(LineMeasures{});
        for (const auto measure : detail::line_measures) figures.push_back(errors.*measure);
    }
    return to_array(std::move(figures));
}

py::tuple to_answer(Rqa found) {
    std::vector<double> figures;
    std::optional<std::vector<double>> errors;
    append_figures(found, figures);
    if (found.errors) {
        errors.emplace();
        for (const auto measure : detail::line_measures)
            errors->push_back((*found.errors).*measure);
    }
    return py::make_tuple(figures, errors, to_counts(found.diagonals), to_counts(found.verticals),
                          to_counts(found.recurrence_times), to_array(std::move(found.profile)),
                          found.first_lag, found.second_threshold);
}

py::tuple bind_rqa(const Table& x, const Table& y, Request request, Settings settings,
                   Report report) {
    const Asked a(request, settings, report);
    const States first(to_series(x), a.x);
    const States second(to_series(y), a.y);
    return to_answer(without_gil(
        [&] { return detail::quantify(a.kind, first, second, a.options, a.lines, a.execution); }));
}

/// The thresholds, whether they are exact, the rate reached, and whether the rows are worth
/// parting.
auto bind_rqa_plan(const Table& x, const Table& y, Request request, Settings settings,
                   Report report) {
    return Asked(request, settings, report)
        .with_subject(x, y, [](const detail::ThresholdedPlot& subject, detail::Job job) {
            const detail::Thresholds& found = subject.thresholds();
            return std::tuple(found.first, found.second, found.exact, found.reached,
                              !detail::is_sparse(subject, job));
        });
}

/// The lines of a stretch of rows, and the cells of a stretch of diagonals that holds as many.
auto bind_rqa_part(const Table& x, const Table& y, Request request, std::size_t part,
                   std::size_t parts, Settings settings) {
    const py::object none = py::none();
    const Asked a(request, settings, none);
    auto [rows, cells] = a.with_subject(x, y, [&](const detail::ThresholdedPlot& subject, detail::Job job) {
        const detail::Plot& plot = subject.plot();
        const detail::Counted counted =
            detail::count_part(plot, part, parts, a.lines.whole_columns, job.part(0.6));
        return std::pair(to_rows(counted.tally), detail::cells_of_part(plot, part, parts, job));
    });
    return std::pair(to_array(std::move(rows)), to_array(std::move(cells)));
}

py::tuple bind_rqa_of_parts(const Table& x, const Table& y, Request request, const Integers& rows,
                            const py::array_t<detail::Index, py::array::c_style>& cells,
                            Settings settings) {
    const py::object none = py::none();
    const Asked a(request, settings, none);
    const std::int64_t* const lines = rows.data();
    const auto size = static_cast<std::size_t>(rows.size());
    std::vector<detail::Index> profile(cells.data(), cells.data() + cells.size());
    return to_answer(
        a.with_subject(x, y, [&](const detail::ThresholdedPlot& subject, const detail::Job& job) {
            detail::Counted counted(subject.plot().shape());
            if (profile.size() != counted.cells.size())
                throw std::invalid_argument("these are no counts of this plot");
            counted.cells = std::move(profile);
            add_rows(lines, size, counted.tally);
            Rqa found;
            static_cast<RqaSummary&>(found) = summary_from(
                subject.plot().frame(), counted, subject.thresholds(), a.lines, &found, job);
            return found;
        }));
}

auto bind_batch_rqa(const py::object& x, const py::object& y, Request request, Settings settings,
                    Report report) {
    const Asked a(request, settings, report);
    const Records first(x);
    const std::optional<Records> second = y.is_none() ? std::nullopt : std::optional(Records(y));
    return to_figures(without_gil([&] {
                          return detail::quantify_each(a.kind, first.series,
                                                       (second ? *second : first).series, a.x, a.y,
                                                       a.options, a.lines, a.execution);
                      }),
                      a.options);
}

auto bind_rolling_rqa(const Table& table, Request request, const std::vector<std::size_t>& starts,
                      std::size_t window, Settings settings, Report report) {
    const Asked a(request, settings, report);
    const Series series = to_series(table);
    return to_figures(without_gil([&] {
                          return rolling_rqa(series, a.x, starts, window, a.options, a.lines,
                                             a.execution);
                      }),
                      a.options);
}

}  // namespace

void register_lines(py::module_& module) {
    module.attr("MAX_CELLS_COUNTED") = max_cells_counted;
    module.def("rqa", &bind_rqa);
    module.def("rqa_plan", &bind_rqa_plan);
    module.def("rqa_part", &bind_rqa_part);
    module.def("rqa_of_parts", &bind_rqa_of_parts);
    module.def("batch_rqa", &bind_batch_rqa);
    module.def("rolling_rqa", &bind_rolling_rqa);
}

}  // namespace recflow::bindings
