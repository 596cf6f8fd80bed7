// What the registration functions share: conversions, and running without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "columns/table.hpp"
#include "recflow/recflow.hpp"
#include "support/parallel.hpp"

namespace recflow::bindings {

namespace py = pybind11;

/// NPY_ARRAY_ALIGNED: an array that is not, as those from the network may be, is copied.
constexpr int aligned = 0x0100;
using Table = py::array_t<double, aligned>;
using Integers = py::array_t<std::int64_t, int{py::array::c_style} + aligned>;
/// An object with the attributes of the Python package's Settings.
using Settings = const py::object&;
/// None, or a callable that takes the share of the work done. It must outlive the call.
using Report = const py::object&;

/// A (rows, columns) array of any strides.
Series to_series(const Table& table);
/// A (coordinates, 2) array of delays and columns.
Embedding to_embedding(const Integers& pairs);
/// A (candidates, coordinates, 2) array.
std::vector<Embedding> to_embeddings(const Integers& pairs);

/// The start, the count and the step of a window's rows or columns.
using Indices = std::array<std::size_t, 3>;
inline Range to_range(Indices indices) { return {indices[0], indices[1], indices[2]}; }

Options to_options(Settings settings);

/// Checks for signals while the work runs, and calls `report` unless it is None.
Execution to_execution(std::size_t threads, Report report);
Execution to_execution(Settings settings, Report report);
/// An object with the attributes of the Python package's Removal.
Removal to_removal(const py::object& removal);

/// The arguments that nearly every function takes, converted.
struct Arguments {
    Arguments(const Table& table, Settings settings, Report report);
    Series series;
    Options options;
    Execution execution;
};

/// Releases the GIL while it lives.
class Released {
public:
    Released() : thread_(PyEval_SaveThread()) {}
    Released(const Released&) = delete;
    Released& operator=(const Released&) = delete;
    ~Released();

private:
    PyThreadState* thread_;
};

template <class Work>
auto without_gil(const Work& work) {
    const Released released;
    return work();
}

/// Runs `work(job)` without the GIL.
template <class Work>
auto as_job(Settings settings, Report report, const Work& work) {
    const Execution execution = to_execution(settings, report);
    return without_gil([&] {
        detail::Monitor monitor(execution);
        return work(detail::Job(monitor));
    });
}

/// A row for each prepared column, as `prepare_columns` gives them.
using Prepared = py::array_t<float, py::array::c_style>;
detail::Table to_columns(const Prepared& records);

template <class T>
py::array_t<T> to_array(std::vector<T> values) {
    auto held = std::make_unique<std::vector<T>>(std::move(values));
    const py::capsule owner(held.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
    const std::vector<T>& owned = *held.release();
    return py::array_t<T>(static_cast<py::ssize_t>(owned.size()), owned.data(), owner);
}

inline py::array_t<std::int64_t> to_counts(const std::vector<std::uint64_t>& counts) {
    return py::array_t<std::int64_t>(static_cast<py::ssize_t>(counts.size()),
                                     reinterpret_cast<const std::int64_t*>(counts.data()));
}

void register_config(py::module_& module);
void register_coupling(py::module_& module);
void register_drivers(py::module_& module);
void register_floods(py::module_& module);
void register_given(py::module_& module);
void register_lines(py::module_& module);
void register_matrices(py::module_& module);
void register_neighbors(py::module_& module);
void register_parts(py::module_& module);
void register_plots(py::module_& module);
void register_systems(py::module_& module);
void register_text(py::module_& module);

}  // namespace recflow::bindings
