#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "flood/batch.hpp"
#include "flood/given_flood.hpp"
#include "flood/scan.hpp"
#include "plots.hpp"

namespace recflow::bindings {
namespace {

py::dict to_table(const std::vector<Flow>& flows) {
    const auto count = [](std::uint64_t cells) { return static_cast<std::int64_t>(cells); };
    py::dict table;
    add_field(table, "flow", flows, [](const Flow& f) { return f.value(); });
    add_field(table, "flooded", flows, [&](const Flow& f) { return count(f.flooded); });
    add_field(table, "nonrecurrent", flows, [&](const Flow& f) { return count(f.nonrecurrent); });
    add_field(table, "threshold", flows, [](const Flow& f) { return f.threshold.value; });
    add_field(table, "rate", flows, [](const Flow& f) { return f.threshold.rate; });
    add_field(table, "error", flows, [](const Flow& f) { return f.error; });
    add_field(table, "exact", flows, [](const Flow& f) { return f.exact(); });
    add_field(table, "problem", flows, [](const Flow& f) { return to_code(f.problem); });
    return table;
}

py::dict bind_flows(const py::object& given, Settings settings, Report report) {
    const Plots plots(given, settings);
    const Execution execution = to_execution(settings, report);
    return to_table(without_gil([&] {
        return detail::flow_each(
            plots.x(), [&](std::size_t p) -> const Embedding& { return plots.recipe(p).x; },
            [&](std::size_t p) -> const Options& { return plots.recipe(p).options; }, execution);
    }));
}

/// The coordinates of the first plot are the base of all. Each field holds the candidates of one
/// plot after another.
py::dict bind_scans(const py::object& given, const Integers& candidates, Settings settings,
                    Report report) {
    const Plots plots(given, settings);
    const std::vector<Embedding> varied = to_embeddings(candidates);
    const Execution execution = to_execution(settings, report);
    return to_table(without_gil([&] {
        return detail::scan_each(
            plots.x(), plots.recipe(0).x, varied,
            [&](std::size_t p) -> const Options& { return plots.recipe(p).options; }, execution);
    }));
}

/// The figures of the flow, with the `lengths` on each diagonal.
py::dict bind_given_flow(const detail::GivenPlot& plot, Settings settings, Report report) {
    const Options options = to_options(settings);
    std::vector<std::int64_t> lengths(plot.size());
    py::dict table = to_table({as_job(settings, report, [&](detail::Job job) {
        return detail::flood_given(plot, options, lengths.data(), job);
    })});
    table["lengths"] = to_array(std::move(lengths));
    return table;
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

/// For each row of curves, the place of its best delay, or -1. Without a tolerance, that is the
/// first hill that stands out.
auto bind_best_places(const Table& curves, std::optional<double> tolerance,
                      const std::vector<bool>& taken) {
    const Series rows = to_series(curves);
    return to_array(without_gil([&] {
        std::vector<std::int64_t> places(rows.length());
        std::vector<double> curve(rows.columns());
        for (std::size_t r = 0; r < places.size(); ++r) {
            for (std::size_t c = 0; c < curve.size(); ++c) curve[c] = rows(r, c);
            const std::optional<std::size_t> best =
                tolerance ? detail::best_among(curve, *tolerance, taken)
                          : detail::first_hill_among(curve, taken);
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
    module.def("flows", &bind_flows);
    module.def("scans", &bind_scans);
    module.def("given_flow", &bind_given_flow);
    module.def("threshold", &bind_threshold);
    module.def("flood_lengths", &bind_flood_lengths);
    module.def("best_places", &bind_best_places);
    module.def("jrrf", &bind_jrrf);
}

}  // namespace recflow::bindings
