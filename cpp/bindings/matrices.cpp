#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "lines/network.hpp"
#include "plots.hpp"

namespace recflow::bindings {
namespace {

/// States, and others to set them against.
struct Pair : Arguments {
    Pair(const Table& table, const Integers& pairs, const std::optional<Table>& second,
         Settings settings, Report report)
        : Arguments(table, settings, report), x(series, to_embedding(pairs)) {
        if (second) y.emplace(to_series(*second), x.embedding());
    }
    const States* other() const { return y ? &*y : nullptr; }
    States x;
    std::optional<States> y;
};

auto bind_matrix(const Table& table, const Integers& pairs, const std::optional<Table>& other,
                 bool flooded, Indices down, Indices across, Settings settings, Report report) {
    const Pair a(table, pairs, other, settings, report);
    if (down[1] > a.x.size() || across[1] > a.y.value_or(a.x).size())
        throw py::value_error("a range leaves the plot");
    py::array_t<bool> cells({down[1], across[1]});
    bool* out = cells.mutable_data();
    const Range rows = to_range(down);
    const Range columns = to_range(across);
    const Threshold found = without_gil([&] {
        if (flooded) return flow_matrix(a.x, rows, columns, out, a.options, a.execution);
        return a.y ? recurrence_matrix(a.x, *a.y, rows, columns, out, a.options, a.execution)
                   : recurrence_matrix(a.x, rows, columns, out, a.options, a.execution);
    });
    return std::pair(cells, found.rate);
}

auto bind_sparse_matrix(const Table& table, const Integers& pairs,
                        const std::optional<Table>& other, bool only_counted, Indices down,
                        Indices across, Settings settings, Report report) {
    const Pair a(table, pairs, other, settings, report);
    SparseMatrix found = without_gil([&] {
        return sparse_recurrence_matrix(a.x, a.other(), to_range(down), to_range(across),
                                        only_counted, a.options, a.execution);
    });
    return py::make_tuple(to_array(std::move(found.starts)), to_array(std::move(found.columns)),
                          found.threshold.rate);
}

auto bind_distance_matrix(const Table& table, const Integers& pairs,
                          const std::optional<Table>& other, std::size_t rows, std::size_t columns,
                          Settings settings, Report report) {
    const Pair a(table, pairs, other, settings, report);
    py::array_t<double> distances({rows, columns});
    double* out = distances.mutable_data();
    without_gil(
        [&] { distance_matrix(a.x, a.other(), rows, columns, out, a.options, a.execution); });
    return distances;
}

py::dict bind_images(const py::object& given, bool recurrences, std::size_t size, Settings settings,
                     Report report) {
    const Plots plots(given, settings);
    const detail::Recipe& recipe = plots.recipe(0);
    const Execution execution = to_execution(settings, report);
    py::array_t<double> images({plots.size(), size, size});
    double* out = images.mutable_data();
    const Image image = recurrences ? Image::recurrences : Image::distances;
    const std::vector<Problem> problems = without_gil([&] {
        return batch_images(plots.x(), recipe.x, image, size, out, recipe.options, execution);
    });
    py::dict table(py::arg("image") = images);
    add_field(table, "problem", problems, to_code);
    return table;
}

py::dict to_fields(Network found) {
    return py::dict(py::arg("nodes") = to_array(std::move(found.nodes)),
                    py::arg("degree") = to_array(std::move(found.degree)),
                    py::arg("clustering") = to_array(std::move(found.clustering)),
                    py::arg("transitivity") = found.transitivity,
                    py::arg("mean_clustering") = found.mean_clustering,
                    py::arg("error") = found.error, py::arg("threshold") = found.threshold.value,
                    py::arg("rate") = found.threshold.rate,
                    py::arg("exact") = found.threshold.exact && !found.error);
}

py::dict bind_network(const Table& table, const Integers& pairs, Settings settings, Report report) {
    const Pair a(table, pairs, std::nullopt, settings, report);
    return to_fields(without_gil([&] { return recurrence_network(a.x, a.options, a.execution); }));
}

py::dict bind_given_network(const detail::GivenPlot& plot, Settings settings, Report report) {
    Network found =
        as_job(settings, report, [&](detail::Job job) { return detail::network_of(plot, job); });
    found.threshold = plot.threshold();
    return to_fields(std::move(found));
}

}  // namespace

void register_matrices(py::module_& module) {
    module.def("matrix", &bind_matrix);
    module.def("sparse_matrix", &bind_sparse_matrix);
    module.def("distance_matrix", &bind_distance_matrix);
    module.def("images", &bind_images);
    module.def("network", &bind_network);
    module.def("given_network", &bind_given_network);
}

}  // namespace recflow::bindings
