#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "lines/batch.hpp"
#include "lines/counting.hpp"
#include "lines/profile.hpp"
#include "lines/rqa.hpp"
#include "lines/sparse.hpp"
#include "plots.hpp"
#include "support/require.hpp"

namespace recflow::bindings {
namespace {

/// An object with the attributes of the Python package's Lines.
using Lines = const py::object&;

/// What is wanted of each plot.
struct Wanted {
    Wanted(Lines wanted, Settings settings)
        : lags(wanted.attr("lags").cast<std::optional<Integers>>()),
          may_sample(!settings.attr("precision").is_none()) {
        lines.min_diagonal = wanted.attr("min_diagonal").cast<std::size_t>();
        lines.min_vertical = wanted.attr("min_vertical").cast<std::size_t>();
        lines.whole_columns = wanted.attr("whole_columns").cast<bool>();
        lines.network = wanted.attr("network").cast<bool>();
        if (lags) lines.sampled_profile_reach = 0;
        for (py::ssize_t k = 0; lags && k < lags->size(); ++k) {
            const auto reach = static_cast<std::size_t>(std::abs(lags->data()[k]));
            lines.sampled_profile_reach = std::max(lines.sampled_profile_reach, reach);
        }
    }

    std::optional<Integers> lags;
    bool may_sample;
    LineOptions lines;
};

/// The arguments of a call for lines, converted.
struct Asked : Wanted {
    Asked(const py::object& given, Lines wanted, Settings settings, Report report)
        : Wanted(wanted, settings),
          plots(given, settings),
          execution(to_execution(settings, report)) {
        for (const detail::Recipe& recipe : plots.recipes()) detail::check_lines(recipe, lines);
    }

    /// Calls `work(plot, job)` for the first plot, without the GIL.
    template <class Work>
    auto with_plot(const Work& work) const {
        return without_gil([&] {
            detail::Monitor monitor(execution);
            detail::Job job(monitor);
            const detail::Recipe& recipe = plots.recipe(0);
            const detail::PlotStates states(recipe, plots.x()[0], plots.y()[0], job.part(0.01));
            return work(detail::ThresholdedPlot(states, recipe.options, job.part(0.03)), job);
        });
    }

    Plots plots;
    Execution execution;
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

struct NamedMeasure {
    const char* name;
    const char* error_name;
    double LineMeasures::* member;
};

constexpr NamedMeasure named_measures[] = {
    {"recurrence_rate", "recurrence_rate_error", &LineMeasures::recurrence_rate},
    {"determinism", "determinism_error", &LineMeasures::determinism},
    {"mean_diagonal", "mean_diagonal_error", &LineMeasures::mean_diagonal},
    {"diagonal_entropy", "diagonal_entropy_error", &LineMeasures::diagonal_entropy},
    {"laminarity", "laminarity_error", &LineMeasures::laminarity},
    {"trapping_time", "trapping_time_error", &LineMeasures::trapping_time},
    {"vertical_entropy", "vertical_entropy_error", &LineMeasures::vertical_entropy},
    {"mean_recurrence_time", "mean_recurrence_time_error", &LineMeasures::mean_recurrence_time},
    {"recurrence_time_entropy", "recurrence_time_entropy_error",
     &LineMeasures::recurrence_time_entropy}};

py::dict to_table(const std::vector<RqaSummary>& found, const Wanted& asked) {
    using Row = const RqaSummary&;
    py::dict table;
    const auto add = [&](const char* name, double RqaSummary::* member) {
        add_field(table, name, found, [&](Row row) { return row.*member; });
    };
    const auto add_length = [&](const char* name, std::size_t RqaSummary::* member) {
        add_field(table, name, found,
                  [&](Row row) { return static_cast<std::int64_t>(row.*member); });
    };
    for (const NamedMeasure& measure : named_measures) add(measure.name, measure.member);
    add_length("longest_diagonal", &RqaSummary::longest_diagonal);
    add_length("longest_vertical", &RqaSummary::longest_vertical);
    add("diagonal_lines", &RqaSummary::diagonal_lines);
    add("divergence", &RqaSummary::divergence);
    add("relative_entropy", &RqaSummary::relative_entropy);
    add("trend", &RqaSummary::trend);
    add("threshold", &RqaSummary::threshold);
    add("rate", &RqaSummary::reached_rate);
    add_field(table, "exact", found, [](Row row) { return row.exact; });
    add_field(table, "problem", found, [](Row row) { return to_code(row.problem); });
    if (asked.lines.network) {
        add("transitivity", &RqaSummary::transitivity);
        add("mean_clustering", &RqaSummary::mean_clustering);
    }
    if (!asked.may_sample) return table;
    add_field(table, "sampled", found, [](Row row) { return row.errors.has_value(); });
    for (const NamedMeasure& measure : named_measures) {
        add_field(table, measure.error_name, found, [&](Row row) {
            if (row.problem != Problem::none) return std::nan("");
            return row.errors.value_or(LineMeasures{}).*measure.member;
        });
    }
    return table;
}

/// The profiles of all plots, at the lags that were asked for.
class Profiles {
public:
    Profiles(const Wanted& asked, std::size_t plots)
        : lags_(asked.lags ? asked.lags->data() : nullptr),
          count_(asked.lags ? static_cast<std::size_t>(asked.lags->size()) : 0),
          rates_({plots, count_}),
          out_(rates_.mutable_data()) {
        std::fill_n(out_, rates_.size(), std::nan(""));
    }

    /// Needs no GIL.
    void set(std::size_t plot, const Rqa& whole) const {
        for (std::size_t k = 0; k < count_; ++k) {
            const auto place = static_cast<std::size_t>(lags_[k] - whole.first_lag);
            if (place < whole.profile.size()) out_[plot * count_ + k] = whole.profile[place];
        }
    }

    const py::array_t<double>& rates() const { return rates_; }

private:
    const std::int64_t* lags_;
    std::size_t count_;
    py::array_t<double> rates_;
    double* out_;
};

template <class Value>
py::array one_row(py::array_t<Value> values) {
    return values.reshape({py::ssize_t{1}, values.size()});
}

/// Adds the histograms and the profile to the table of a single plot.
void add_whole(py::dict& table, Rqa whole, const Wanted& asked) {
    table["diagonals"] = one_row(to_counts(whole.diagonals));
    table["verticals"] = one_row(to_counts(whole.verticals));
    table["recurrence_times"] = one_row(to_counts(whole.recurrence_times));
    if (whole.second_threshold) table["y_threshold"] = to_array<double>({*whole.second_threshold});
    if (asked.lags) {
        const Profiles profiles(asked, 1);
        profiles.set(0, whole);
        table["profile"] = profiles.rates();
    } else {
        table["first_lag"] = to_array<std::int64_t>({whole.first_lag});
        table["profile"] = one_row(to_array(std::move(whole.profile)));
    }
}

std::vector<RqaSummary> quantify(const Asked& asked, const detail::TakeWhole& take) {
    return without_gil([&] {
        const Plots& given = asked.plots;
        std::vector<detail::PlotToCount> plots;
        plots.reserve(given.size());
        for (std::size_t p = 0; p < given.size(); ++p)
            plots.push_back({given.x()[p], given.y()[p], &given.recipe(p)});
        return detail::quantify_each(plots, asked.lines, asked.execution, take);
    });
}

py::dict bind_lines(const py::object& plots, Lines lines, Settings settings, Report report) {
    const Asked asked(plots, lines, settings, report);
    if (lines.attr("histograms").cast<bool>()) {
        if (asked.plots.size() > 1) throw py::value_error("histograms are those of one plot");
        Rqa whole;
        py::dict table = to_table(
            quantify(asked, [&](std::size_t, Rqa& own) { whole = std::move(own); }), asked);
        add_whole(table, std::move(whole), asked);
        return table;
    }
    if (!asked.lags) return to_table(quantify(asked, {}), asked);
    const Profiles profiles(asked, asked.plots.size());
    py::dict table = to_table(
        quantify(asked, [&](std::size_t plot, const Rqa& own) { profiles.set(plot, own); }), asked);
    table["profile"] = profiles.rates();
    return table;
}

py::dict bind_given_lines(const detail::GivenPlot& plot, Lines lines, Settings settings,
                          Report report) {
    const Wanted asked(lines, settings);
    Rqa whole = as_job(settings, report,
                       [&](detail::Job job) { return detail::quantify(plot, asked.lines, job); });
    py::dict table = to_table({whole}, asked);
    add_whole(table, std::move(whole), asked);
    return table;
}

/// The thresholds of a plot whose rows are worth parting, and otherwise None.
py::object bind_plan_parts(const py::object& plots, Lines lines, Settings settings, Report report) {
    std::optional<detail::Thresholds> found;
    try {
        Asked(plots, lines, settings, report)
            .with_plot([&](const detail::ThresholdedPlot& plot, detail::Job job) {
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
    const Asked asked(plots, lines, settings, report);
    auto [rows, cells] =
        asked.with_plot([&](const detail::ThresholdedPlot& whole, detail::Job job) {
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
    const Asked asked(plots, lines, settings, none);
    const std::int64_t* const counts = rows.data();
    const auto size = static_cast<std::size_t>(rows.size());
    std::vector<detail::Index> profile(cells.data(), cells.data() + cells.size());
    Rqa whole;
    const RqaSummary summary =
        asked.with_plot([&](const detail::ThresholdedPlot& plot, const detail::Job& job) {
            detail::Counted counted(plot.plot().shape());
            if (profile.size() != counted.cells.size())
                throw std::invalid_argument("these are no counts of this plot");
            counted.cells = std::move(profile);
            add_rows(counts, size, counted.tally);
            return summary_from(plot.plot().frame(), counted, plot.thresholds(), asked.lines,
                                &whole, job);
        });
    py::dict table = to_table({summary}, asked);
    add_whole(table, std::move(whole), asked);
    return table;
}

}  // namespace

void register_lines(py::module_& module) {
    module.def("lines", &bind_lines);
    module.def("given_lines", &bind_given_lines);
    module.def("plan_parts", &bind_plan_parts);
    module.def("count_part", &bind_count_part);
    module.def("join_parts", &bind_join_parts);
}

}  // namespace recflow::bindings
