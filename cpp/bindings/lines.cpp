#include "bindings.hpp"
#include "lines/rqa.hpp"

namespace recflow::bindings {
namespace {

/// An object with the attributes of the Python package's Request.
using Request = const py::object&;

LineOptions to_line_options(const py::object& lines) {
    return {lines.attr("min_diagonal").cast<std::size_t>(),
            lines.attr("min_vertical").cast<std::size_t>(),
            lines.attr("whole_columns").cast<bool>(),
            lines.attr("profile_reach").cast<std::size_t>()};
}

/// y's rows come after x's in a cross plot, and its columns lie beside x's in a joint one.
struct PlotArguments : Arguments {
    PlotArguments(const Table& table, Request request, Settings settings, Report report)
        : Arguments(table, settings, report),
          kind(static_cast<detail::PlotKind>(request.attr("kind").cast<int>())),
          rows(request.attr("rows").cast<std::size_t>()),
          x(series.window(0, rows), to_embedding(request.attr("x").cast<Integers>())),
          y(kind == detail::PlotKind::cross ? series.window(rows, series.length() - rows) : series,
            to_embedding(request.attr("y").cast<Integers>())),
          lines(to_line_options(request.attr("lines"))) {}

    /// Calls `work(subject, job)` without the GIL.
    template <class Work>
    auto with_subject(const Work& work) const {
        return without_gil([&] {
            detail::Monitor monitor(execution);
            detail::Job job(monitor);
            const detail::Subject subject(kind, x, y, options, job.part(0.03));
            return work(subject, job);
        });
    }

    detail::PlotKind kind;
    std::size_t rows;
    States x;
    States y;
    LineOptions lines;
};

/// Counts travel as rows of a kind, a length or place, and a number.
enum Kind : std::int64_t {
    diagonal_lines,
    vertical_lines,
    column_gaps,
    diagonal_cells,
    window_cells
};
constexpr detail::Histogram detail::LineCounts::* histograms[] = {
    &detail::LineCounts::diagonals, &detail::LineCounts::verticals, &detail::LineCounts::gaps};

std::vector<std::int64_t> to_count_rows(const detail::Counted& counted) {
    std::vector<std::int64_t> rows;
    const auto put = [&](std::int64_t kind, std::size_t place, std::uint64_t count) {
        if (count > 0)
            rows.insert(rows.end(),
                        {kind, static_cast<std::int64_t>(place), static_cast<std::int64_t>(count)});
    };
    for (std::int64_t kind = diagonal_lines; kind <= column_gaps; ++kind) {
        (counted.tally.*histograms[kind]).each([&](std::size_t length, std::uint64_t count) {
            put(kind, length, count);
        });
    }
    for (std::size_t place = 0; place < counted.cells.size(); ++place)
        put(diagonal_cells, place, counted.cells[place]);
    put(window_cells, 0, counted.tally.in_window);
    return rows;
}

detail::Counted to_counted(const std::int64_t* rows, std::size_t size, const detail::Shape& shape) {
    detail::Counted counted(shape);
    for (const std::int64_t* row = rows; row + 3 <= rows + size; row += 3) {
        const auto place = static_cast<std::size_t>(row[1]);
        if (row[0] == window_cells) {
            counted.tally.in_window += static_cast<std::uint64_t>(row[2]);
        } else if (row[0] == diagonal_cells) {
            counted.cells.at(place) += static_cast<detail::Index>(row[2]);
        } else if (row[0] >= diagonal_lines && row[0] <= column_gaps &&
                   place <= std::max(shape.rows, shape.columns)) {
            (counted.tally.*histograms[row[0]])[place] += static_cast<std::uint64_t>(row[2]);
        } else {
            throw std::invalid_argument("these are no counts of this plot");
        }
    }
    return counted;
}

/// The measures, their errors or 0, the two longest lines, the threshold, and whether all is exact.
void append_figures(const RqaSummary& summary, std::vector<double>& figures) {
    for (const LineMeasures& measures :
         {LineMeasures(summary), summary.errors.value_or(LineMeasures{})}) {
        for (const auto measure : detail::line_measures) figures.push_back(measures.*measure);
    }
    figures.insert(figures.end(), {static_cast<double>(summary.longest_diagonal),
                                   static_cast<double>(summary.longest_vertical), summary.threshold,
                                   summary.exact ? 1.0 : 0.0});
}

py::dict bind_rqa(const Table& table, Request request, const std::optional<Integers>& counts,
                  Settings settings, Report report) {
    const PlotArguments a(table, request, settings, report);
    const std::int64_t* rows = counts ? counts->data() : nullptr;
    const auto size = static_cast<std::size_t>(counts ? counts->size() : 0);
    const auto from_counts = [&](const detail::Subject& subject, const detail::Job& job) {
        return detail::rqa_from(subject, to_counted(rows, size, subject.plot()->shape()), a.lines,
                                job);
    };
    Rqa found = counts ? a.with_subject(from_counts) : without_gil([&] {
        return detail::quantify(a.kind, a.x, a.y, a.options, a.lines, a.execution);
    });
    std::vector<double> figures;
    append_figures(found, figures);
    return py::dict(py::arg("figures") = to_array(std::move(figures)),
                    py::arg("sampled") = found.errors.has_value(),
                    py::arg("diagonals") = to_array(std::move(found.diagonals)),
                    py::arg("verticals") = to_array(std::move(found.verticals)),
                    py::arg("recurrence_times") = to_array(std::move(found.recurrence_times)),
                    py::arg("profile") = to_array(std::move(found.profile)),
                    py::arg("first_lag") = found.first_lag,
                    py::arg("y_threshold") = found.second_threshold);
}

auto bind_rqa_part(const Table& table, Request request, std::size_t part, std::size_t parts,
                   Settings settings) {
    const py::object none = py::none();
    const PlotArguments a(table, request, settings, none);
    return to_array(a.with_subject([&](const detail::Subject& subject, const detail::Job& job) {
        return to_count_rows(
            detail::count_part(*subject.plot(), part, parts, a.lines.whole_columns, job));
    }));
}

auto bind_rolling_rqa(const Table& table, const Integers& pairs,
                      const std::vector<std::size_t>& starts, std::size_t window,
                      const py::object& lines, Settings settings, Report report) {
    const Arguments a(table, settings, report);
    const Embedding embedding = to_embedding(pairs);
    const LineOptions options = to_line_options(lines);
    std::vector<double> figures;
    for (const RqaSummary& summary : without_gil([&] {
             return rolling_rqa(a.series, embedding, starts, window, a.options, options,
                                a.execution);
         })) {
        append_figures(summary, figures);
    }
    return to_array(std::move(figures));
}

}  // namespace

void register_lines(py::module_& module) {
    module.attr("MAX_CELLS_COUNTED") = max_cells_counted;
    module.def("rqa", &bind_rqa);
    module.def("rqa_part", &bind_rqa_part);
    module.def("rolling_rqa", &bind_rolling_rqa);
}

}  // namespace recflow::bindings
