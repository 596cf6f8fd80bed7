#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "flood/scan.hpp"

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

/// Of a batch, a row each: the flow, its threshold, rate and error, whether it is exact, and its
/// problem.
std::vector<double> to_figures(const std::vector<Flow>& flows) {
    std::vector<double> figures;
    figures.reserve(6 * flows.size());
    for (const Flow& flow : flows) {
        figures.insert(figures.end(),
                       {flow.value(), flow.threshold.value, flow.threshold.rate, flow.error,
                        flow.exact() ? 1.0 : 0.0, static_cast<double>(flow.problem)});
    }
    return figures;
}

auto bind_batch_flow(const py::object& records, const Integers& pairs, Settings settings,
                     Report report) {
    const Records given(records);
    const Embedding embedding = to_embedding(pairs);
    const Options options = to_options(settings);
    const Execution execution = to_execution(settings, report);
    return to_array(without_gil(
        [&] { return to_figures(batch_flow(given.series, embedding, options, execution)); }));
}

auto bind_batch_scan(const py::object& records, const Integers& base, const Integers& candidates,
                     Settings settings, Report report) {
    const Records given(records);
    const Embedding fixed = to_embedding(base);
    const std::vector<Embedding> varied = to_embeddings(candidates);
    const Options options = to_options(settings);
    const Execution execution = to_execution(settings, report);
    return to_array(without_gil(
        [&] { return to_figures(batch_scan(given.series, fixed, varied, options, execution)); }));
}

/// For each row of curves, the place of its best delay, or -1.
auto bind_best_places(const Table& curves, double tolerance, const std::vector<bool>& taken) {
    const Series rows = to_series(curves);
    return to_array(without_gil([&] {
        std::vector<std::int64_t> places(rows.length());
        std::vector<double> curve(rows.columns());
        for (std::size_t r = 0; r < places.size(); ++r) {
            for (std::size_t c = 0; c < curve.size(); ++c) curve[c] = rows(r, c);
            const std::optional<std::size_t> best = detail::best_among(curve, tolerance, taken);
            places[r] = best ? static_cast<std::int64_t>(*best) : -1;
        }
        return places;
    }));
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
    module.def("batch_flow", &bind_batch_flow);
    module.def("batch_scan", &bind_batch_scan);
    module.def("best_places", &bind_best_places);
    module.def("jrrf", &bind_jrrf);
}

}  // namespace recflow::bindings
