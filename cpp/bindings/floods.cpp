#include <array>

#include "bindings.hpp"

namespace recflow::bindings {
namespace {

/// One element of the structured arrays that scans return.
struct FlowRecord {
    std::int64_t flooded;
    std::int64_t nonrecurrent;
    std::int64_t n;
    double threshold;
    double rate;
    double error;
    bool exact;
};

py::array_t<FlowRecord> to_records(const std::vector<Flow>& flows) {
    std::vector<FlowRecord> records;
    records.reserve(flows.size());
    for (const Flow& flow : flows) {
        records.push_back({static_cast<std::int64_t>(flow.flooded),
                           static_cast<std::int64_t>(flow.nonrecurrent),
                           static_cast<std::int64_t>(flow.states), flow.threshold.value,
                           flow.threshold.rate, flow.error, flow.exact()});
    }
    return to_array(std::move(records));
}

auto bind_scan(const Table& table, const Integers& base, const Integers& candidates,
               Settings settings, Report report) {
    const Arguments given(table, settings, report);
    const Embedding fixed = to_embedding(base);
    const std::vector<Embedding> varied = to_embeddings(candidates);
    return to_records(without_gil(
        [&] { return scan(given.series, fixed, varied, given.options, given.execution); }));
}

auto bind_rolling_flow(const Table& table, const Integers& pairs,
                       const std::vector<std::size_t>& starts, std::size_t window,
                       Settings settings, Report report) {
    const Arguments given(table, settings, report);
    const Embedding embedding = to_embedding(pairs);
    return to_records(without_gil([&] {
        return rolling_flow(given.series, embedding, starts, window, given.options,
                            given.execution);
    }));
}

auto bind_threshold(const Table& table, const Integers& pairs, Settings settings, Report report) {
    const Arguments given(table, settings, report);
    const States states(given.series, to_embedding(pairs));
    const Threshold found =
        without_gil([&] { return threshold(states, given.options, given.execution); });
    return std::pair(found.value, found.rate);
}

auto bind_flood_lengths(const Table& table, const Integers& pairs, Settings settings,
                        Report report) {
    const Arguments given(table, settings, report);
    const States states(given.series, to_embedding(pairs));
    FloodLengths found =
        without_gil([&] { return flood_lengths(states, given.options, given.execution); });
    return std::pair(to_array(std::move(found.lengths)), found.threshold.rate);
}

auto bind_matrix(const Table& table, const Integers& pairs, bool flooded,
                 std::array<std::size_t, 3> rows, std::array<std::size_t, 3> columns,
                 Settings settings, Report report) {
    const Arguments given(table, settings, report);
    const States states(given.series, to_embedding(pairs));
    if (rows[1] > states.size() || columns[1] > states.size()) {
        throw py::value_error("a range leaves the plot");
    }
    py::array_t<bool> cells({rows[1], columns[1]});
    bool* out = cells.mutable_data();
    const Threshold found = without_gil([&] {
        return (flooded ? flow_matrix : recurrence_matrix)(states, {rows[0], rows[1], rows[2]},
                                                           {columns[0], columns[1], columns[2]},
                                                           out, given.options, given.execution);
    });
    return std::pair(cells, found.rate);
}

auto bind_jrrf(const Table& reference, const Table& reconstruction, Settings settings,
               Report report) {
    const Arguments given(reference, settings, report);
    const States first(given.series);
    const States second(to_series(reconstruction));
    const JointRecurrence found =
        without_gil([&] { return jrrf(first, second, given.options, given.execution); });
    return std::tuple(found.value, found.reference.rate, found.reconstruction.rate);
}

}  // namespace

void register_floods(py::module_& module) {
    PYBIND11_NUMPY_DTYPE(FlowRecord, flooded, nonrecurrent, n, threshold, rate, error, exact);
    module.def("scan", &bind_scan);
    module.def("rolling_flow", &bind_rolling_flow);
    module.def("threshold", &bind_threshold);
    module.def("flood_lengths", &bind_flood_lengths);
    module.def("matrix", &bind_matrix);
    module.def("jrrf", &bind_jrrf);
}

}  // namespace recflow::bindings
