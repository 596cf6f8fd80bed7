// A plot that the user made, on its way in, and as matrices on its way out.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "bindings.hpp"
#include "flood/given_flood.hpp"
#include "given/distances.hpp"
#include "given/recurrences.hpp"

namespace recflow::bindings {
namespace {

using detail::GivenPlot;

auto bind_of_distances(const Table& matrix, Settings settings, Report report) {
    const Arguments given(matrix, settings, report);
    return as_job(settings, report, [&](detail::Job job) {
        return detail::plot_of_distances(given.series, given.options, job);
    });
}

auto bind_of_recurrences(const py::array_t<bool, py::array::c_style>& matrix, Settings settings,
                         Report report) {
    if (matrix.ndim() != 2 || matrix.shape(0) != matrix.shape(1))
        throw py::value_error("the matrix is not square");
    const Options options = to_options(settings);
    const bool* cells = matrix.data();
    const auto size = static_cast<std::size_t>(matrix.shape(0));
    return as_job(settings, report, [&](detail::Job job) {
        return detail::plot_of_recurrences(cells, size, options, job);
    });
}

auto bind_of_sparse(const Integers& starts, const Integers& columns, Settings settings,
                    Report report) {
    const std::int64_t* first = starts.data();
    const std::int64_t* last = first + starts.size();
    if (first == last || *first != 0 || !std::is_sorted(first, last) || last[-1] > columns.size())
        throw py::value_error("the rows of the sparse matrix are out of order, or out of range");
    const Options options = to_options(settings);
    const std::int64_t* cells = columns.data();
    const auto size = static_cast<std::size_t>(starts.size() - 1);
    return as_job(settings, report, [&](detail::Job job) {
        return detail::plot_of_recurrences(first, cells, size, options, job);
    });
}

auto bind_flooded(const GivenPlot& plot, Indices down, Indices across, Settings settings,
                  Report report) {
    const Options options = to_options(settings);
    py::array_t<bool> cells({down[1], across[1]});
    bool* out = cells.mutable_data();
    as_job(settings, report, [&](detail::Job job) {
        detail::mark_flood(plot, options, to_range(down), to_range(across), out, job);
    });
    return cells;
}

py::array bind_shares(const GivenPlot& plot, std::size_t blocks, Settings settings) {
    const py::object none = py::none();
    const auto shares = [&](detail::Job job) { return detail::block_shares(plot, blocks, job); };
    return to_array(as_job(settings, none, shares)).reshape({blocks, blocks});
}

auto bind_links(const GivenPlot& plot, Settings settings) {
    const py::object none = py::none();
    SparseMatrix links =
        as_job(settings, none, [&](const detail::Job& job) { return detail::links_of(plot, job); });
    return std::pair(to_array(std::move(links.starts)), to_array(std::move(links.columns)));
}

}  // namespace

void register_given(py::module_& module) {
    py::class_<GivenPlot>(module, "GivenPlot", py::module_local())
        .def_static("of_distances", &bind_of_distances)
        .def_static("of_recurrences", &bind_of_recurrences)
        .def_static("of_sparse", &bind_of_sparse)
        .def_property_readonly("present",
                               [](const GivenPlot& plot) { return plot.frame().present_rows(); })
        .def_property_readonly("rate", [](const GivenPlot& plot) { return plot.threshold().rate; })
        .def("flooded", &bind_flooded)
        .def("shares", &bind_shares)
        .def("links", &bind_links);
}

}  // namespace recflow::bindings
