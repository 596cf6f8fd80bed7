#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "bindings.hpp"
#include "lags/pairs.hpp"
#include "numeric/removal.hpp"

namespace recflow::bindings {
namespace {

using namespace py::literals;

/// An object with the attributes of the Python package's Question.
using Question = const py::object&;
/// A pair's row has its best lag, strength, sign and statistic, and then the surrogates' own.
constexpr std::size_t leading_figures = 4;

LagOptions to_lag_options(Question question) {
    const auto lags = question.attr("lags").cast<Integers>();
    LagOptions options;
    options.lags.assign(lags.data(), lags.data() + lags.size());
    options.alpha = question.attr("alpha").cast<double>();
    options.surrogates = question.attr("surrogates").cast<std::size_t>();
    options.seed = question.attr("seed").cast<std::uint64_t>();
    options.fewest_pairs = question.attr("fewest_pairs").cast<std::size_t>();
    options.omit_missing = true;
    options.removal = to_removal(question.attr("removal"));
    return options;
}

py::dict bind_find_lag(const Table& x, const Table& y, Question question, Settings settings,
                       Report report) {
    const Series first = to_series(x);
    const Series second = to_series(y);
    const LagOptions options = to_lag_options(question);
    const Execution execution = to_execution(settings, report);
    Lag found = without_gil([&] { return find_lag(first, second, options, execution); });
    const char* const verdicts[] = {"lag", "no evidence", "cannot tell"};
    return py::dict(
        "best"_a = found.best, "pvalue"_a = found.pvalue, "sign"_a = found.sign,
        "onset"_a = found.has_onset ? std::optional(found.onset) : std::nullopt,
        "fine_lag"_a = found.fine_lag, "fine_error"_a = found.fine_error,
        "verdict"_a = verdicts[static_cast<int>(found.verdict)],
        "layer"_a = found.layer == Layer::values ? "values" : "surprises",
        "plausible"_a = to_array(std::move(found.plausible)),
        "others"_a = to_array(std::move(found.others)), "lags"_a = to_array(std::move(found.lags)),
        "strength"_a = to_array(std::move(found.strengths)),
        "level"_a = to_array(std::move(found.levels)), "still_rising"_a = found.still_rising,
        "periods"_a = py::make_tuple(found.x_period, found.y_period));
}

std::optional<std::pair<std::int64_t, double>> bind_strongest_lag(const Table& x, const Table& y,
                                                                  Question question,
                                                                  Settings settings,
                                                                  Report report) {
    const Series first = to_series(x);
    const Series second = to_series(y);
    const LagOptions options = to_lag_options(question);
    const Execution execution = to_execution(settings, report);
    const PairLag found =
        without_gil([&] { return detail::strongest_lag(first, second, options, execution); });
    if (!found.tested) return std::nullopt;
    const double by_chance =
        *std::max_element(found.null_distribution.begin(), found.null_distribution.end());
    return std::pair{found.best, found.statistic / std::max(by_chance, 1e-300)};
}

auto bind_survey_table(const Prepared& records, Question question, Settings settings,
                       Report report) {
    const detail::Table table = to_columns(records);
    const LagOptions options = to_lag_options(question);
    auto [lags, periods] = as_job(settings, report, [&](detail::Job job) {
        return detail::survey_table(table, options, job);
    });
    return std::pair{to_array(std::move(lags)), periods};
}

auto bind_search_pairs(const Prepared& records, const detail::ColumnPairs& pairs, Question question,
                       Settings settings, Report report) {
    const detail::Table table = to_columns(records);
    const LagOptions options = to_lag_options(question);
    std::vector<double> rows;
    for (const PairLag& pair : as_job(settings, report, [&](detail::Job job) {
             return detail::search_pairs(table, pairs, options, job);
         })) {
        if (pair.tested) {
            rows.insert(rows.end(), {static_cast<double>(pair.best), pair.strength,
                                     static_cast<double>(pair.sign), pair.statistic});
            rows.insert(rows.end(), pair.null_distribution.begin(), pair.null_distribution.end());
        } else {
            rows.resize(rows.size() + leading_figures + options.surrogates, std::nan(""));
        }
    }
    return to_array(std::move(rows));
}

auto bind_adjusted_pvalues(const Table& table) {
    const Series rows = to_series(table);
    std::vector<PairLag> pairs(rows.length());
    for (std::size_t p = 0; p < pairs.size(); ++p) {
        pairs[p].statistic = rows(p, leading_figures - 1);
        pairs[p].tested = !std::isnan(pairs[p].statistic);
        for (std::size_t c = leading_figures; pairs[p].tested && c < rows.columns(); ++c)
            pairs[p].null_distribution.push_back(rows(p, c));
    }
    detail::adjust_pvalues(pairs);
    std::vector<double> pvalues(pairs.size());
    std::transform(pairs.begin(), pairs.end(), pvalues.begin(),
                   [](const PairLag& pair) { return pair.tested ? pair.pvalue : std::nan(""); });
    return to_array(std::move(pvalues));
}

Prepared bind_prepare_columns(const Table& table, const py::object& what, Settings settings,
                              Report report) {
    const Series series = to_series(table);
    const Removal removal = to_removal(what);
    auto held = as_job(settings, report, [&](detail::Job job) {
        return std::make_unique<detail::PreparedTable>(series, true, removal, job);
    });
    const py::capsule owner(held.get(),
                            [](void* p) { delete static_cast<detail::PreparedTable*>(p); });
    const float* records = held.release()->records.data();
    return Prepared({series.columns(), detail::Column::record_size(series.length())}, records,
                    owner);
}

auto bind_take_out(const Table& column, const py::object& what) {
    const Series series = to_series(column);
    const Removal removal = to_removal(what);
    const py::object none = py::none();
    const Execution execution = to_execution(1, none);
    return to_array(without_gil([&] {
        detail::Monitor monitor(execution);
        const detail::Job job(monitor);
        detail::Vector values = detail::values_of(series, 0, true, job);
        detail::take_out(removal, values, job);
        return values;
    }));
}

}  // namespace

detail::Table to_columns(const Prepared& records) {
    using detail::Column;
    const auto width = static_cast<std::size_t>(records.ndim() == 2 ? records.shape(1) : 0);
    const std::size_t length =
        (width - Column::record_size(0)) / (Column::record_size(1) - Column::record_size(0));
    if (width <= Column::record_size(0) || width != Column::record_size(length) ||
        records.size() == 0)
        throw py::value_error("these are no prepared columns");
    return detail::table_in(records.data(), static_cast<std::size_t>(records.shape(0)), length);
}

void register_coupling(py::module_& module) {
    module.def("find_lag", &bind_find_lag);
    module.def("strongest_lag", &bind_strongest_lag);
    module.def("survey_table", &bind_survey_table);
    module.def("search_pairs", &bind_search_pairs);
    module.def("adjusted_pvalues", &bind_adjusted_pvalues);
    module.def("prepare_columns", &bind_prepare_columns);
    module.def("take_out", &bind_take_out);
}

}  // namespace recflow::bindings
