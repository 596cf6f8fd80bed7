// The arguments of a call for line measures, and the table of one plot.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <optional>

#include "bindings.hpp"
#include "lines/rqa.hpp"
#include "plots.hpp"

namespace recflow::bindings {

/// An object with the attributes of the Python package's Lines.
using Lines = const py::object&;

/// What is wanted of each plot.
struct LineRequest {
    LineRequest(Lines wanted, Settings settings)
        : lags(wanted.attr("lags").cast<std::optional<Integers>>()),
          may_sample(!settings.attr("precision").is_none()) {
        lines.min_diagonal = wanted.attr("min_diagonal").cast<std::size_t>();
        lines.min_vertical = wanted.attr("min_vertical").cast<std::size_t>();
        lines.whole_columns = wanted.attr("whole_columns").cast<bool>();
        lines.network = wanted.attr("network").cast<bool>();
        if (lags) lines.sampled_profile_reach = 0;
        for (py::ssize_t k = 0; lags && k < lags->size(); ++k) {
            const auto reach = static_cast<std::size_t>(std::abs(lags->data()[k]));
            lines.sampled_profile_reach = std::max(lines.sampled_profile_reach, reach);
        }
    }

    std::optional<Integers> lags;
    bool may_sample;
    bool is_cross = false;
    LineOptions lines;
};

/// The arguments of a call for lines, converted.
struct LinesCall : LineRequest {
    LinesCall(const py::object& given, Lines wanted, Settings settings, Report report)
        : LineRequest(wanted, settings),
          plots(given, settings),
          execution(to_execution(settings, report)) {
        is_cross = plots.recipe(0).kind == detail::PlotKind::cross;
        for (const detail::Recipe& recipe : plots.recipes()) detail::check_lines(recipe, lines);
    }

    Plots plots;
    Execution execution;
};

/// With its histograms and its profile.
py::dict table_of_one(const RqaSummary& summary, Rqa whole, const LineRequest& asked);

}  // namespace recflow::bindings
