// One plot, counted in parts on an executor.
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "lines.hpp"
#include "lines/counting.hpp"
#include "lines/profile.hpp"
#include "lines/sparse.hpp"
#include "support/require.hpp"

namespace recflow::bindings {
namespace {

/// Calls `work(plot, job)` for the first plot, without the GIL.
template <class Work>
auto with_plot(const LinesCall& asked, const Work& work) {
    return without_gil([&] {
        detail::Monitor monitor(asked.execution);
        detail::Job job(monitor);
        const detail::Recipe& recipe = asked.plots.recipe(0);
        const detail::PlotStates states(recipe, asked.plots.x()[0], asked.plots.y()[0],
                                        job.part(0.01));
        return work(detail::ThresholdedPlot(states, recipe.options, job.part(0.03)), job);
    });
}

/// Lines travel as rows of a kind, a length, and a number. The last kind is the cells in the
/// window.
constexpr detail::Histogram detail::LineCounts::* histograms[] = {
    &detail::LineCounts::diagonals, &detail::LineCounts::verticals, &detail::LineCounts::gaps};
constexpr std::int64_t kinds_of_line = 3;
constexpr std::int64_t window_cells = kinds_of_line;

std::vector<std::int64_t> to_rows(const detail::LineCounts& tally) {
    std::vector<std::int64_t> rows{window_cells, 0, static_cast<std::int64_t>(tally.in_window)};
    for (std::int64_t kind = 0; kind < kinds_of_line; ++kind) {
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

/// The thresholds of a plot whose rows are worth parting, and otherwise None.
py::object bind_plan_parts(const py::object& plots, Lines lines, Settings settings, Report report) {
    std::optional<detail::Thresholds> found;
    try {
        with_plot(LinesCall(plots, lines, settings, report),
                  [&](const detail::ThresholdedPlot& plot, detail::Job job) {
                      const detail::Shape& shape = plot.plot().shape();
                      const double cells =
                          static_cast<double>(shape.rows) * static_cast<double>(shape.columns);
                      if (cells <= max_cells_counted && !detail::is_sparse(plot, job))
                          found = plot.thresholds();
                  });
    } catch (const detail::Refusal&) {
        return py::none();  // measuring it whole names the problem
    }
    if (!found) return py::none();
    return py::dict(py::arg("threshold") = found->first, py::arg("y_threshold") = found->second,
                    py::arg("exact") = found->exact, py::arg("rate") = found->reached);
}

/// The lines of a stretch of rows, and the cells of a stretch of diagonals that holds as many.
py::dict bind_count_part(const py::object& plots, Lines lines, std::size_t part, std::size_t parts,
                         Settings settings, Report report) {
    const LinesCall asked(plots, lines, settings, report);
    auto [rows, cells] =
        with_plot(asked, [&](const detail::ThresholdedPlot& whole, detail::Job job) {
            const auto& plot = whole.plot();
            const detail::Counted counted =
                detail::count_part(plot, part, parts, asked.lines.whole_columns, job.part(0.6));
            return std::pair(to_rows(counted.tally), detail::cells_of_part(plot, part, parts, job));
        });
    return py::dict(py::arg("lines") = to_array(std::move(rows)),
                    py::arg("cells") = to_array(std::move(cells)));
}

py::dict bind_join_parts(const py::object& plots, Lines lines, const Integers& rows,
                         const py::array_t<detail::Index, py::array::c_style>& cells,
                         Settings settings) {
    const py::object none = py::none();
    const LinesCall asked(plots, lines, settings, none);
    const std::int64_t* const counts = rows.data();
    const auto size = static_cast<std::size_t>(rows.size());
    std::vector<detail::Index> profile(cells.data(), cells.data() + cells.size());
    Rqa whole;
    const RqaSummary summary =
        with_plot(asked, [&](const detail::ThresholdedPlot& plot, const detail::Job& job) {
            detail::Counted counted(plot.plot().shape());
            if (profile.size() != counted.cells.size())
                throw std::invalid_argument("these are no counts of this plot");
            counted.cells = std::move(profile);
            add_rows(counts, size, counted.tally);
            return summary_from(plot.plot().frame(), counted, plot.thresholds(), asked.lines,
                                &whole, job);
        });
    return table_of_one(summary, std::move(whole), asked);
}

}  // namespace

void register_parts(py::module_& module) {
    module.def("plan_parts", &bind_plan_parts);
    module.def("count_part", &bind_count_part);
    module.def("join_parts", &bind_join_parts);
}

}  // namespace recflow::bindings
