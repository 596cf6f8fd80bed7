#include "drivers/drivers.hpp"

#include <tuple>
#include <utility>

#include "bindings.hpp"

namespace recflow::bindings {
namespace {

/// A finding's row has the fields of its link, in their order, and then its lead.
constexpr std::size_t finding_width = 9;

py::array_t<double> to_rows(const std::vector<detail::Finding>& findings) {
    std::vector<double> rows;
    for (const auto& [link, lead] : findings) {
        for (const std::size_t count :
             {link.source, link.target, link.lag, link.first_lag, link.last_lag})
            rows.push_back(static_cast<double>(count));
        rows.insert(rows.end(), {link.strength, static_cast<double>(link.sign), link.pvalue, lead});
    }
    return to_array(std::move(rows)).reshape({findings.size(), finding_width});
}

auto bind_survey_network(const Prepared& records, bool wants_lag, Settings settings,
                         Report report) {
    const detail::Table table = to_columns(records);
    std::vector<bool> determined;
    for (const detail::Column& column : table) determined.push_back(column.own_past().determines());
    return as_job(settings, report, [&](detail::Job job) {
        return std::tuple{wants_lag ? detail::default_max_lag(table, job) : 0,
                          detail::originals_of(table, job), determined};
    });
}

auto bind_search_targets(const Prepared& records, const std::vector<std::size_t>& targets,
                         std::size_t max_lag, double alpha, Settings settings, Report report) {
    const detail::Table table = to_columns(records);
    return to_rows(as_job(settings, report, [&](detail::Job job) {
        return detail::search_targets(table, targets, max_lag, alpha, job);
    }));
}

auto bind_links_and_scores(const Prepared& records, std::size_t max_lag,
                           const py::array_t<double>& table, Settings settings, Report report) {
    const detail::Table columns = to_columns(records);
    const auto rows = table.unchecked<2>();
    if (rows.shape(1) != finding_width) throw py::value_error("these are no findings");
    std::vector<detail::Finding> findings;
    for (py::ssize_t r = 0; r < rows.shape(0); ++r) {
        const auto count = [&](py::ssize_t c) { return static_cast<std::size_t>(rows(r, c)); };
        findings.push_back({{count(0), count(1), count(2), count(3), count(4), rows(r, 5),
                             static_cast<int>(rows(r, 6)), rows(r, 7)},
                            rows(r, 8)});
    }
    const std::vector<Link> found = detail::links_among(findings);
    py::list links;
    for (const Link& link : found) {
        links.append(py::make_tuple(link.source, link.target, link.lag, link.first_lag,
                                    link.last_lag, link.strength, link.sign, link.pvalue));
    }
    auto scores = as_job(settings, report, [&](detail::Job job) {
        return detail::pair_scores(columns, max_lag, found, job);
    });
    return std::pair{links, to_array(std::move(scores)).reshape({columns.size(), columns.size()})};
}

}  // namespace

void register_drivers(py::module_& module) {
    module.attr("MAX_DRIVER_CANDIDATES") = max_driver_candidates;
    module.def("fewest_rows_for_drivers", &fewest_rows_for_drivers);
    module.def("survey_network", &bind_survey_network);
    module.def("search_targets", &bind_search_targets);
    module.def("links_and_scores", &bind_links_and_scores);
}

}  // namespace recflow::bindings
