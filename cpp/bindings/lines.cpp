#include "lines.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <utility>
#include <vector>

#include "lines/batch.hpp"
#include "lines/rqa.hpp"

namespace recflow::bindings {
namespace {

struct NamedMeasure {
    const char* name;
    const char* error_name;
    double LineMeasures::* member;
};

constexpr NamedMeasure named_measures[] = {
    {"recurrence_rate", "recurrence_rate_error", &LineMeasures::recurrence_rate},
    {"determinism", "determinism_error", &LineMeasures::determinism},
    {"mean_diagonal", "mean_diagonal_error", &LineMeasures::mean_diagonal},
    {"diagonal_entropy", "diagonal_entropy_error", &LineMeasures::diagonal_entropy},
    {"laminarity", "laminarity_error", &LineMeasures::laminarity},
    {"trapping_time", "trapping_time_error", &LineMeasures::trapping_time},
    {"vertical_entropy", "vertical_entropy_error", &LineMeasures::vertical_entropy},
    {"mean_recurrence_time", "mean_recurrence_time_error", &LineMeasures::mean_recurrence_time},
    {"recurrence_time_entropy", "recurrence_time_entropy_error",
     &LineMeasures::recurrence_time_entropy}};

py::dict to_table(const std::vector<RqaSummary>& found, const LineRequest& asked) {
    using Row = const RqaSummary&;
    py::dict table;
    const auto add = [&](const char* name, double RqaSummary::* member) {
        add_field(table, name, found, [&](Row row) { return row.*member; });
    };
    const auto add_length = [&](const char* name, std::size_t RqaSummary::* member) {
        add_field(table, name, found,
                  [&](Row row) { return static_cast<std::int64_t>(row.*member); });
    };
    for (const NamedMeasure& measure : named_measures) add(measure.name, measure.member);
    add_length("longest_diagonal", &RqaSummary::longest_diagonal);
    add_length("longest_vertical", &RqaSummary::longest_vertical);
    add("diagonal_lines", &RqaSummary::diagonal_lines);
    add("divergence", &RqaSummary::divergence);
    add("relative_entropy", &RqaSummary::relative_entropy);
    add("trend", &RqaSummary::trend);
    add("threshold", &RqaSummary::threshold);
    add("rate", &RqaSummary::reached_rate);
    add_field(table, "exact", found, [](Row row) { return row.exact; });
    add_field(table, "problem", found, [](Row row) { return to_code(row.problem); });
    if (asked.lines.network) {
        add("transitivity", &RqaSummary::transitivity);
        add("mean_clustering", &RqaSummary::mean_clustering);
    }
    if (!asked.may_sample) return table;
    add_field(table, "sampled", found, [](Row row) { return row.errors.has_value(); });
    for (const NamedMeasure& measure : named_measures) {
        add_field(table, measure.error_name, found, [&](Row row) {
            if (row.problem != Problem::none) return std::nan("");
            return row.errors.value_or(LineMeasures{}).*measure.member;
        });
    }
    return table;
}

/// The profiles of all plots, at the lags that were asked for.
class Profiles {
public:
    Profiles(const LineRequest& asked, std::size_t plots)
        : is_mirrored_(!asked.is_cross),
          lags_(asked.lags ? asked.lags->data() : nullptr),
          count_(asked.lags ? static_cast<std::size_t>(asked.lags->size()) : 0),
          rates_({plots, count_}),
          out_(rates_.mutable_data()) {
        std::fill_n(out_, rates_.size(), std::nan(""));
    }

    /// Needs no GIL.
    void set(std::size_t plot, const Rqa& whole) const {
        for (std::size_t k = 0; k < count_; ++k) {
            const std::int64_t lag =
                is_mirrored_ && whole.first_lag == 0 ? std::abs(lags_[k]) : lags_[k];
            const auto place = static_cast<std::size_t>(lag - whole.first_lag);
            if (place < whole.profile.size()) out_[plot * count_ + k] = whole.profile[place];
        }
    }

    const py::array_t<double>& rates() const { return rates_; }

private:
    /// Whether a profile that starts at lag 0 stands for the negative lags too.
    bool is_mirrored_;
    const std::int64_t* lags_;
    std::size_t count_;
    py::array_t<double> rates_;
    double* out_;
};

template <class Value>
py::array one_row(py::array_t<Value> values) {
    return values.reshape({py::ssize_t{1}, values.size()});
}

/// Adds the histograms and the profile to the table of a single plot.
void add_whole(py::dict& table, Rqa whole, const LineRequest& asked) {
    table["diagonals"] = one_row(to_counts(whole.diagonals));
    table["verticals"] = one_row(to_counts(whole.verticals));
    table["recurrence_times"] = one_row(to_counts(whole.recurrence_times));
    if (whole.second_threshold) table["y_threshold"] = to_array<double>({*whole.second_threshold});
    if (asked.lags) {
        const Profiles profiles(asked, 1);
        profiles.set(0, whole);
        table["profile"] = profiles.rates();
    } else {
        table["first_lag"] = to_array<std::int64_t>({whole.first_lag});
        table["profile"] = one_row(to_array(std::move(whole.profile)));
    }
}

std::vector<RqaSummary> quantify(const LinesCall& asked, const detail::TakeWhole& take) {
    return without_gil([&] {
        const Plots& given = asked.plots;
        std::vector<detail::PlotToCount> plots;
        plots.reserve(given.size());
        for (std::size_t p = 0; p < given.size(); ++p)
            plots.push_back({given.x()[p], given.y()[p], &given.recipe(p)});
        return detail::quantify_each(plots, asked.lines, asked.execution, take);
    });
}

py::dict bind_lines(const py::object& plots, Lines lines, Settings settings, Report report) {
    const LinesCall asked(plots, lines, settings, report);
    if (lines.attr("histograms").cast<bool>()) {
        if (asked.plots.size() > 1) throw py::value_error("histograms are those of one plot");
        Rqa whole;
        const RqaSummary summary =
            quantify(asked, [&](std::size_t, Rqa& own) { whole = std::move(own); })[0];
        return table_of_one(summary, std::move(whole), asked);
    }
    if (!asked.lags) return to_table(quantify(asked, {}), asked);
    const Profiles profiles(asked, asked.plots.size());
    py::dict table = to_table(
        quantify(asked, [&](std::size_t plot, const Rqa& own) { profiles.set(plot, own); }), asked);
    table["profile"] = profiles.rates();
    return table;
}

py::dict bind_given_lines(const detail::GivenPlot& plot, Lines lines, Settings settings,
                          Report report) {
    const LineRequest asked(lines, settings);
    Rqa whole = as_job(settings, report,
                       [&](detail::Job job) { return detail::quantify(plot, asked.lines, job); });
    const RqaSummary summary = whole;
    return table_of_one(summary, std::move(whole), asked);
}

}  // namespace

py::dict table_of_one(const RqaSummary& summary, Rqa whole, const LineRequest& asked) {
    py::dict table = to_table({summary}, asked);
    add_whole(table, std::move(whole), asked);
    return table;
}

void register_lines(py::module_& module) {
    module.def("lines", &bind_lines);
    module.def("given_lines", &bind_given_lines);
}

}  // namespace recflow::bindings
