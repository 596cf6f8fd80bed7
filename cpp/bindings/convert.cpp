#include <optional>
#include <string>

#include "bindings.hpp"

namespace recflow::bindings {
namespace {

Embedding read_pairs(const std::int64_t* pairs, py::ssize_t count) {
    Embedding embedding;
    for (py::ssize_t c = 0; c < count; ++c) {
        embedding.push_back({pairs[2 * c], static_cast<std::size_t>(pairs[2 * c + 1])});
    }
    return embedding;
}

void require_pairs(const Integers& pairs, py::ssize_t axes) {
    if (pairs.ndim() != axes || pairs.shape(axes - 1) != 2) {
        throw py::value_error("coordinates must be (delay, column) pairs");
    }
    if (static_cast<std::size_t>(pairs.shape(0)) > max_candidates) {
        throw py::value_error("there are too many coordinates or candidates");
    }
}

Metric to_metric(const std::string& name) {
    if (name == "euclidean") return Metric::euclidean;
    if (name == "chebyshev") return Metric::chebyshev;
    if (name == "manhattan") return Metric::manhattan;
    throw py::value_error("unknown metric: " + name);
}

Entry to_entry(Settings settings) {
    const py::object given = py::getattr(settings, "entry", py::none());
    if (given.is_none()) return Entry::top;
    const auto name = given.cast<std::string>();
    if (name == "top") return Entry::top;
    if (name == "anywhere") return Entry::anywhere;
    throw py::value_error("unknown entry: " + name);
}

ThresholdRule to_rule(Settings settings) {
    if (const auto rate = settings.attr("rate").cast<std::optional<double>>()) {
        const bool counted = settings.attr("rate_of").cast<std::string>() == "counted";
        return counted ? ThresholdRule::counted_rate(*rate) : ThresholdRule::rate(*rate);
    }
    const auto threshold = settings.attr("threshold").cast<std::optional<double>>();
    if (!threshold) return ThresholdRule::neighbors(settings.attr("neighbors").cast<std::size_t>());
    const auto scale = settings.attr("relative_to").cast<std::optional<std::string>>();
    if (!scale) return ThresholdRule::fixed(*threshold);
    return ThresholdRule::relative(*threshold, *scale == "std"    ? Scale::deviation
                                               : *scale == "mean" ? Scale::mean_distance
                                                                  : Scale::max_distance);
}

}  // namespace

Options to_options(Settings settings) {
    Options options;
    options.rule = to_rule(settings);
    options.metric = to_metric(settings.attr("metric").cast<std::string>());
    options.theiler = settings.attr("theiler").cast<std::size_t>();
    options.bands = settings.attr("bands").cast<std::size_t>();
    options.exact = settings.attr("exact").cast<std::optional<bool>>();
    options.omit_missing = settings.attr("nan_policy").cast<std::string>() == "omit";
    options.precision = settings.attr("precision").cast<std::optional<double>>();
    options.entry = to_entry(settings);
    return options;
}

Series to_series(const Table& table) {
    constexpr auto size = static_cast<py::ssize_t>(sizeof(double));
    if (table.ndim() != 2) throw py::value_error("the series must have two axes");
    return {table.data(), static_cast<std::size_t>(table.shape(0)),
            static_cast<std::size_t>(table.shape(1)), table.strides(0) / size,
            table.strides(1) / size};
}

Embedding to_embedding(const Integers& pairs) {
    require_pairs(pairs, 2);
    return read_pairs(pairs.data(), pairs.shape(0));
}

std::vector<Embedding> to_embeddings(const Integers& pairs) {
    require_pairs(pairs, 3);
    std::vector<Embedding> embeddings;
    embeddings.reserve(static_cast<std::size_t>(pairs.shape(0)));
    for (py::ssize_t e = 0; e < pairs.shape(0); ++e) {
        embeddings.push_back(read_pairs(pairs.data() + e * pairs.shape(1) * 2, pairs.shape(1)));
    }
    return embeddings;
}

Execution to_execution(Settings settings, Report report) {
    return to_execution(settings.attr("threads").cast<std::optional<std::size_t>>().value_or(0),
                        report);
}

Removal to_removal(const py::object& removal) {
    Removal made{removal.attr("trend").cast<bool>(), {}};
    for (const py::handle cycle : removal.attr("cycles")) {
        const auto places = cycle.attr("places").cast<Integers>();
        Season& season =
            made.seasons.emplace_back(Season{{},
                                             cycle.attr("size").cast<std::size_t>(),
                                             cycle.attr("harmonics").cast<std::size_t>()});
        for (py::ssize_t t = 0; t < places.size(); ++t)
            season.places.push_back(static_cast<std::uint32_t>(places.data()[t]));
    }
    return made;
}

Arguments::Arguments(const Table& table, Settings settings, Report report)
    : series(to_series(table)),
      options(to_options(settings)),
      execution(to_execution(settings, report)) {}

}  // namespace recflow::bindings
