#include "plots.hpp"

#include <algorithm>
#include <optional>
#include <string>

#include "plot/many_plots.hpp"
#include "series/standardize.hpp"
#include "series/traits.hpp"

namespace recflow::bindings {
namespace {

detail::PlotKind to_kind(const std::string& name) {
    if (name == "single") return detail::PlotKind::single;
    if (name == "cross") return detail::PlotKind::cross;
    if (name == "joint") return detail::PlotKind::joint;
    throw py::value_error("unknown kind of plot: " + name);
}

/// The same kind of threshold with another value.
ThresholdRule with_value(const ThresholdRule& rule, double value) {
    return rule.kind() == ThresholdRule::Kind::relative
               ? ThresholdRule::relative(value, rule.scale())
               : ThresholdRule::fixed(value);
}

/// Counted from 1, with 0 for none.
std::int16_t to_column(const std::optional<std::size_t>& column) {
    return static_cast<std::int16_t>(column ? *column + 1 : 0);
}

/// Runs `work(place, job)` for each of some series, on one thread if they hold few values.
template <class Work>
void each_series(const std::vector<Series>& series, detail::Job job, const Work& work) {
    constexpr std::size_t values_a_task = 65536;
    const std::size_t each = series.empty() ? 1 : series[0].length() * series[0].columns();
    job.blocks(series.size(), std::max<std::size_t>(1, values_a_task / each),
               [&](std::size_t begin, std::size_t end, detail::Job& task) {
                   for (std::size_t place = begin; place < end; ++place) work(place, task);
               });
}

py::dict bind_traits(const py::list& arrays, Settings settings) {
    using detail::Traits;
    const Stacks stacks(arrays);
    std::vector<Traits> found(stacks.series().size());
    as_job(settings, py::none(), [&](detail::Job job) {
        each_series(stacks.series(), job, [&](std::size_t place, const detail::Job& task) {
            found[place] = detail::traits_of(stacks.series()[place], task);
        });
    });
    py::dict table;
    add_field(table, "spread", found, [](const Traits& t) { return t.spread; });
    // Most records show none of the others, and then nobody need look through them.
    const auto add_if_any = [&](const char* name, const auto& field) {
        if (std::any_of(found.begin(), found.end(), field)) add_field(table, name, found, field);
    };
    add_if_any("is_round_off", [](const Traits& t) { return t.is_round_off; });
    add_if_any("round_off", [](const Traits& t) { return to_column(t.round_off_column); });
    add_if_any("has_offsets", [](const Traits& t) { return t.has_offsets; });
    add_if_any("is_matrix", [](const Traits& t) { return t.is_matrix; });
    add_if_any("all_monotonic", [](const Traits& t) { return t.all_monotonic; });
    add_if_any("monotonic", [](const Traits& t) { return to_column(t.monotonic_column); });
    add_if_any("dominant", [](const Traits& t) { return to_column(t.dominant_column); });
    return table;
}

/// As (series, columns, rows). A column with an infinite value keeps it, to be refused later.
py::array_t<double> bind_standardized(const Table& stack, Settings settings) {
    const Stacks stacks(py::make_tuple(stack));
    const std::vector<Series>& series = stacks.series();
    const std::size_t rows = series.at(0).length();
    const std::size_t columns = series[0].columns();
    py::array_t<double> scaled({series.size(), columns, rows});
    double* const out = scaled.mutable_data();
    as_job(settings, py::none(), [&](detail::Job job) {
        each_series(series, job, [&](std::size_t place, const detail::Job& task) {
            for (std::size_t c = 0; c < columns; ++c) {
                double* const own = out + (place * columns + c) * rows;
                detail::problem_in(
                    task, [&] { detail::standardize(series[place], c, columns > 1, own, task); });
            }
        });
    });
    return scaled;
}

/// Why each plot could not be measured, found without measuring it.
py::dict bind_problems(const py::object& given, Settings settings) {
    const Plots plots(given, settings);
    std::vector<Problem> found(plots.size());
    as_job(settings, py::none(), [&](detail::Job job) {
        each_series(plots.x(), job, [&](std::size_t place, detail::Job& task) {
            const detail::Recipe& recipe = plots.recipe(place);
            Options options = recipe.options;
            if (options.rule.kind() == ThresholdRule::Kind::relative)  // whose scale would be work
                options.rule = ThresholdRule::fixed(0);
            const detail::Recipe plain{recipe.kind, recipe.x,           recipe.y,
                                       options,     recipe.standardize, recipe.strict};
            found[place] = detail::problem_in(task, [&] {
                const detail::PlotStates states(plain, plots.x()[place], plots.y()[place],
                                                task.part(0));
            });
        });
    });
    py::dict table;
    add_field(table, "problem", found, to_code);
    return table;
}

}  // namespace

Stacks::Stacks(const py::handle& arrays) {
    for (const py::handle array : arrays) {
        const Table& stack = held_.emplace_back(array.cast<Table>());
        if (stack.ndim() < 2) throw py::value_error("a series must have rows and columns");
        add(stack, 0, stack.data());
    }
}

void Stacks::add(const Table& stack, py::ssize_t axis, const double* data) {
    const auto stride = [&](py::ssize_t along) {
        return stack.strides(along) / static_cast<py::ssize_t>(sizeof(double));
    };
    if (axis + 2 == stack.ndim()) {
        series_.emplace_back(data, static_cast<std::size_t>(stack.shape(axis)),
                             static_cast<std::size_t>(stack.shape(axis + 1)), stride(axis),
                             stride(axis + 1));
        return;
    }
    const py::ssize_t step = stride(axis);
    for (py::ssize_t k = 0, count = stack.shape(axis); k < count; ++k)
        add(stack, axis + 1, data + k * step);
}

Plots::Plots(const py::object& given, Settings settings) {
    for (const py::handle side : given.attr("sides")) sides_.emplace_back(side);
    if (sides_.empty() || x().empty() || y().size() != size())
        throw py::value_error("x and y must have the same number of series, and at least one");
    const py::object recipe = given.attr("recipe");
    for (const py::handle pairs : recipe.attr("pairs")) {
        const auto both = pairs.cast<std::vector<Integers>>();
        embeddings_.push_back({to_embedding(both.at(0)), to_embedding(both.back())});
    }
    Options shared = to_options(settings);
    if (const py::object second = recipe.attr("y_settings"); !second.is_none())
        shared.second_rule = to_options(second).rule;
    const auto choices = recipe.attr("choices").cast<std::optional<Integers>>();
    const auto thresholds = recipe.attr("thresholds").cast<std::optional<Table>>();

    // The places at which the embedding or a threshold differs from that of the plot before.
    std::vector<std::size_t> changes;
    const auto choice = [&](std::size_t plot) { return choices ? choices->at(plot) : 0; };
    const auto value = [&](std::size_t plot, py::ssize_t side) {
        return thresholds ? thresholds->at(plot, std::min(side, thresholds->shape(1) - 1)) : 0;
    };
    recipe_of_.reserve(size());
    for (std::size_t plot = 0; plot < size(); ++plot) {
        if (plot == 0 || choice(plot) != choice(plot - 1) || value(plot, 0) != value(plot - 1, 0) ||
            value(plot, 1) != value(plot - 1, 1)) {
            changes.push_back(plot);
        }
        recipe_of_.push_back(changes.size() - 1);
    }

    const detail::PlotKind kind = to_kind(recipe.attr("kind").cast<std::string>());
    const bool standardize =
        kind == detail::PlotKind::cross && recipe.attr("standardize").cast<bool>();
    options_.reserve(changes.size());  // the recipes refer to them
    for (const std::size_t plot : changes) {
        Options& own = options_.emplace_back(shared);
        if (thresholds) {
            own.rule = with_value(shared.rule, value(plot, 0));
            if (kind == detail::PlotKind::joint) {
                own.second_rule =
                    with_value(shared.second_rule.value_or(shared.rule), value(plot, 1));
            }
        }
        const auto& [of_x, of_y] = embeddings_.at(static_cast<std::size_t>(choice(plot)));
        recipes_.push_back({kind, of_x, of_y, own, standardize, true});
    }
}

void register_plots(py::module_& module) {
    module.def("traits", &bind_traits);
    module.def("standardized", &bind_standardized);
    module.def("problems", &bind_problems);
}

}  // namespace recflow::bindings
