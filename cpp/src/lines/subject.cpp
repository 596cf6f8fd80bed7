#include "lines/subject.hpp"

#include "lines/cross_threshold.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// x's states and then y's, a row each.
std::vector<double> stacked(const States& x, const States& y, const Job& job) {
    std::vector<double> table;
    table.reserve((x.size() + y.size()) * x.dimension());
    for (const States* states : {&x, &y}) {
        const std::int64_t first =
            extent_of(states->embedding(), states->series().length(), states->series().columns())
                .first_delay;
        for (std::size_t i = 0; i < states->size(); ++i) {
            job.poll_at(i);
            for (const Coordinate& c : states->embedding())
                table.push_back(
                    states->series()(i + static_cast<std::size_t>(c.delay - first), c.column));
        }
    }
    return table;
}

}  // namespace

Subject::Side::Side(const States& states, const Options& options, Job job)
    : record(states.series(), options.omit_missing, job.part(0)),
      points(record, states.embedding(), options.metric, job) {}

Subject::Subject(PlotKind kind, const States& x, const States& y, const Options& options, Job job,
                 Hints* hints) {
    const double precision = options.precision.value_or(0.5);
    require(precision > 0 && precision < 1, "the precision must lie strictly between 0 and 1");
    Shape shape{x.size(), 0, x.size(), std::min(options.theiler, x.size())};
    if (kind == PlotKind::cross) shape = {x.size(), x.size(), y.size(), std::nullopt};
    require(
        options.precision || static_cast<double>(shape.rows) * static_cast<double>(shape.columns) <=
                                 max_cells_counted,
        "a plot of over 1e14 cells is too large to count; set a precision");
    if (kind == PlotKind::cross) {
        require(x.dimension() == y.dimension(),
                "the states of a cross plot must have the same dimension");
        const std::vector<double> table = stacked(x, y, job);
        const Series both(table.data(), x.size() + y.size(), x.dimension(),
                          static_cast<std::ptrdiff_t>(x.dimension()), 1);
        sides_.push_back(std::make_unique<Side>(States(both), options, job));
    } else {
        sides_.push_back(std::make_unique<Side>(x, options, job));
    }
    if (kind == PlotKind::joint) {
        require(x.size() == y.size(), "a joint plot needs equal numbers of states");
        sides_.push_back(std::make_unique<Side>(y, options, job));
    }
    std::vector<Factor> factors;
    for (const std::unique_ptr<Side>& side : sides_) {
        if (hints != nullptr && !can_threshold(side->points, options)) return;
        factors.push_back(factor_of(side->points, shape, options, job.part(0.5), hints));
    }
    plot_ = std::make_unique<Plot>(std::move(factors), shape, job);
    job.finish();
}

Factor Subject::factor_of(const Points& points, const Shape& shape, const Options& options, Job job,
                          Hints* hints) {
    fit_threads(points, job);
    const Record& record = points.record();
    double threshold = record.to_inner_units(options.rule.value());
    if (options.rule.is_rate() && shape.theiler) {
        const Recurrences found(points, options, job, hints);
        threshold = found.threshold();
        exact_ = exact_ && found.report().exact;
    } else if (options.rule.is_rate()) {
        exact_ = options.exact.value_or(shape.rows * shape.columns <=
                                        max_states_exact_by_default * max_states_exact_by_default);
        threshold = cross_threshold(points, shape, options.rule.value(), exact_, job);
    }
    record.require_resolved(threshold);
    thresholds_.push_back(options.rule.is_rate() ? record.to_user_units(threshold)
                                                 : options.rule.value());
    return {points, threshold, shape, job};
}

}  // namespace recflow::detail
