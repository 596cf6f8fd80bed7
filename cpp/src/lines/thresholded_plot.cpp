#include "lines/thresholded_plot.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "lines/cross_threshold.hpp"
#include "plot/work.hpp"

namespace recflow::detail {

void Thresholds::add(const PlotStates& source, std::size_t factor, double inner, double rate) {
    const ThresholdRule& rule = source.rule(factor);
    const Record& record = source.points(factor).record();
    record.require_resolved(inner);
    const double value =
        rule.kind() == ThresholdRule::Kind::fixed ? rule.value() : record.to_user_units(inner);
    if (factor == 0) first = value;
    if (factor > 0) second = value;
    exact = exact && source.is_exact();
    if (rule.is_rate() && !(std::abs(rate - rule.value()) <= std::abs(reached - rule.value())))
        reached = rate;
}

void ThresholdedSmallPlot::fill(const PlotStates& source) {
    thresholds_ = {};
    for (std::size_t f = 0; f < source.factors(); ++f) {
        const Cut cut = plots_[f].fill(source.points(f), source.frame(), source.rule(f));
        const auto cells = static_cast<double>(std::max<std::uint64_t>(cut.cells, 1));
        thresholds_.add(source, f, cut.threshold, static_cast<double>(cut.within) / cells);
    }
    if (source.factors() > 1) plots_[0].intersect(plots_[1]);
}

double share_of_thresholds(const PlotStates& source, const Options& options, double rest) {
    // Whatever follows the search for each state's neighbours is a search too, and a wider one.
    if (source.rule(0).kind() == ThresholdRule::Kind::neighbors) return 0.3;
    constexpr double work_of_a_cross_cell = 4;
    const bool exact = options.exact.value_or(false);
    double work = 0;
    for (std::size_t f = 0; f < source.factors() && exact; ++f) {
        Options own = options;
        own.rule = source.rule(f);
        if (!own.rule.is_rate()) continue;
        work += source.shape().theiler ? work_of_threshold(source.points(f), own)
                                       : work_of_a_cross_cell * cells_in(source.shape());
    }
    return share_of(work, rest);
}

ThresholdedPlot::ThresholdedPlot(const PlotStates& source, const Options& options, Job job,
                                 Hints* hints)
    : source_(source) {
    std::vector<Factor> factors;
    factors.reserve(source.factors());
    for (std::size_t f = 0; f < source.factors(); ++f)
        factors.push_back(
            factor_of(f, options, job.part(1 / static_cast<double>(source.factors() - f)), hints));
    plot_ = std::make_unique<Plot>(std::move(factors), source.frame());
    job.finish();
}

const NeighborTree& ThresholdedPlot::tree(Job job) const {
    if (!tree_) tree_ = std::make_unique<NeighborTree>(source_.points(0), job);
    return *tree_;
}

Factor ThresholdedPlot::factor_of(std::size_t factor, const Options& options, Job job,
                                  Hints* hints) {
    const Points& points = source_.points(factor);
    const Shape& shape = source_.shape();
    Options own = options;
    own.rule = source_.rule(factor);
    fit_threads(points, job);
    if (own.rule.kind() == ThresholdRule::Kind::neighbors) {
        std::optional<NeighborTree> second;
        const NeighborTree& searched =
            factor == 0 ? tree(job.part(0)) : second.emplace(points, job.part(0));
        Reach reach = reach_of_neighbors(points, searched, shape,
                                         static_cast<std::size_t>(own.rule.value()), job);
        thresholds_.add(source_, factor, reach.threshold, NAN);
        return {points, std::move(reach)};
    }
    double threshold = points.record().to_inner_units(own.rule.value());
    double rate = NAN;
    if (own.rule.is_rate() && shape.theiler) {
        const Recurrences found(points, own, job, hints);
        threshold = found.threshold();
        rate = found.report().rate;
        thresholds_.exact = thresholds_.exact && found.report().exact;
    } else if (own.rule.is_rate()) {
        thresholds_.exact =
            options.exact.value_or(shape.rows * shape.columns <=
                                   max_states_exact_by_default * max_states_exact_by_default);
        threshold =
            cross_threshold(points, source_.frame(), own.rule.value(), thresholds_.exact, job);
    }
    thresholds_.add(source_, factor, threshold, rate);
    return {points, threshold, shape, job};
}

}  // namespace recflow::detail
