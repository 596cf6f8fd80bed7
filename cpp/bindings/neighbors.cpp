#include <optional>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "neighbors/forecast.hpp"
#include "neighbors/statistics.hpp"

namespace recflow::bindings {
namespace {

auto bind_neighbors(const Table& table, std::size_t k, Settings settings, Report report,
                    const std::optional<Integers>& pairs) {
    const Arguments given(table, settings, report);
    const States states = pairs ? States(given.series, to_embedding(*pairs)) : States(given.series);
    Neighbors found =
        without_gil([&] { return nearest_neighbors(states, k, given.options, given.execution); });
    return std::pair(to_array(std::move(found.indices)), to_array(std::move(found.distances)));
}

/// It is given the few options that it needs, since reading all of a Settings takes as long as
/// counting 64 states. `metric` is a place in Metric, and `threads` is 0 for the default.
auto bind_count(const Table& table, const Integers& pairs, const std::optional<Table>& other,
                const std::optional<Integers>& other_pairs, const std::vector<double>& radii,
                bool per_state, int metric, std::size_t theiler, bool omit_missing,
                std::size_t threads, Report report) {
    Options options;
    options.metric = static_cast<Metric>(metric);
    options.theiler = theiler;
    options.omit_missing = omit_missing;
    const Execution execution = to_execution(threads, report);
    const Counting counting = per_state ? Counting::per_state : Counting::in_total;
    const States states(to_series(table), to_embedding(pairs));
    std::optional<States> others;
    if (other && other_pairs) others.emplace(to_series(*other), to_embedding(*other_pairs));
    return to_array(without_gil([&] {
        return others ? count_neighbors(states, *others, radii, counting, options, execution)
                      : count_neighbors(states, radii, counting, options, execution);
    }));
}

auto bind_cao(const Table& table, std::size_t delay, std::size_t dimensions, Settings settings,
              Report report) {
    const Arguments given(table, settings, report);
    const std::vector<detail::CaoMeans> means = without_gil([&] {
        return detail::cao_means(given.series, delay, dimensions, given.options, given.execution);
    });
    std::vector<std::pair<double, double>> pairs;
    pairs.reserve(means.size());
    for (const detail::CaoMeans& mean : means) pairs.emplace_back(mean.stretch, mean.gap);
    return pairs;
}

auto bind_continuity(const Table& table, const Integers& base,
                     const std::vector<std::size_t>& offsets, const std::vector<std::size_t>& ranks,
                     Settings settings, Report report) {
    const Arguments given(table, settings, report);
    const Embedding embedding = to_embedding(base);
    return to_array(without_gil([&] {
        return detail::continuity(given.series, embedding, offsets, ranks, given.options,
                                  given.execution);
    }));
}

auto bind_forecast(const Table& pool, const Integers& pairs, const Table& futures,
                   const Integers& asked, std::size_t k, Settings settings, Report report) {
    const Arguments given(pool, settings, report);
    const std::vector<Embedding> embeddings = to_embeddings(pairs);
    const Series ahead = to_series(futures);
    std::vector<detail::Question> questions;
    for (py::ssize_t q = 0; q < asked.shape(0); ++q) {
        const auto at = [&](py::ssize_t field) {
            return static_cast<std::size_t>(asked.at(q, field));
        };
        questions.push_back({at(0), {at(1), at(2)}});
    }
    return to_array(without_gil([&] {
        return detail::forecast_errors(given.series, embeddings, ahead, questions, k,
                                       given.execution);
    }));
}

}  // namespace

void register_neighbors(py::module_& module) {
    module.def("neighbors", &bind_neighbors, py::arg("table"), py::arg("k"), py::arg("settings"),
               py::arg("report"), py::arg("pairs") = py::none());
    module.def("count_neighbors", &bind_count);
    module.attr("MAX_RADII") = max_radii;
    module.def("forecast_errors", &bind_forecast);
    module.def("cao", &bind_cao);
    module.def("continuity", &bind_continuity);
}

}  // namespace recflow::bindings
