#include "lines/plot_states.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "plot/many_plots.hpp"
#include "plot/work.hpp"
#include "series/standardize.hpp"
#include "support/require.hpp"
#include "threshold/relative.hpp"

namespace recflow::detail {
namespace {

constexpr const char* too_few_states =
    "too few states: a rate needs 2 / rate of them, a threshold two";

bool is_by_neighbors(const ThresholdRule& rule) {
    return rule.kind() == ThresholdRule::Kind::neighbors;
}

std::vector<std::size_t> columns_of(const Embedding& embedding) {
    std::vector<std::size_t> used;
    for (const Coordinate& coordinate : embedding) used.push_back(coordinate.column);
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    return used;
}

Series column_of(const Series& series, std::size_t c) {
    const std::ptrdiff_t stride = series.length() > 1 ? &series(1, c) - &series(0, c) : 1;
    return {&series(0, c), series.length(), 1, stride, 0};
}

}  // namespace

void Recipe::check() const {
    const double precision = options.precision.value_or(0.5);
    require(precision > 0 && precision < 1, "the precision must lie strictly between 0 and 1");
    require(kind != PlotKind::cross || x.size() == y.size(),
            "the states of a cross plot must have the same dimension");
    require(kind != PlotKind::joint || is_by_neighbors(rule(0)) == is_by_neighbors(rule(1)),
            "a joint plot takes a fixed number of neighbours for both series, or for neither");
}

double share_of_loading(const Recipe& recipe) {
    const Shape cell = Shape::square(1, 0);
    return share_of(work_of_scale(recipe.rule(0), cell, recipe.options), work_of_a_line_cell);
}

Shape PlotStates::load_cross(const Recipe& recipe, const Series& x, const Series& y,
                             const Job& job) {
    const std::array<Extent, 2> extents{extent_of(recipe.x, x.length(), x.columns()),
                                        extent_of(recipe.y, y.length(), y.columns())};
    require(extents[0].states > 0 && extents[1].states > 0, Problem::too_short, too_few_states);
    const std::size_t size = extents[0].states + extents[1].states;
    const std::size_t dimension = recipe.x.size();
    double* table = stacked_.reserve(size * dimension);
    double* spare = standardized_.reserve(
        recipe.standardize
            ? (x.length() + y.length()) * std::min(dimension, std::max(x.columns(), y.columns()))
            : 0);
    columns_.clear();
    bool any_varies = false;
    for (std::size_t side = 0; side < 2; ++side) {
        const Series& series = side == 0 ? x : y;
        const Embedding& embedding = side == 0 ? recipe.x : recipe.y;
        const std::vector<std::size_t> used = columns_of(embedding);
        bool side_varies = false;
        for (const std::size_t c : used) {
            Series column = column_of(series, c);
            side_varies = side_varies || varies(column);
            if (recipe.standardize) {
                standardize(series, c, used.size() > 1, spare, job);
                column = Series(spare, series.length());
                spare += series.length();
            }
            columns_.push_back(column);
            for (std::size_t k = 0; k < dimension; ++k) {
                if (embedding[k].column != c) continue;
                const auto offset =
                    static_cast<std::size_t>(embedding[k].delay - extents[side].first_delay);
                double* out = table + k * size + side * extents[0].states;
                for (std::size_t i = 0; i < extents[side].states; ++i) {
                    job.poll_at(i);
                    out[i] = column(i + offset, 0);
                }
            }
        }
        any_varies = any_varies || side_varies;
        require(!recipe.strict || side_varies || (!recipe.standardize && (side == 0 || any_varies)),
                Problem::constant, "the series is constant");
    }
    whole_rows_.resize(dimension);
    for (std::size_t k = 0; k < dimension; ++k) whole_rows_[k] = {0, k};
    records_[0].assign({table, size, dimension, 1, static_cast<std::ptrdiff_t>(size)},
                       recipe.options.omit_missing, Job(job).part(0));
    points_[0].assign(records_[0], whole_rows_, recipe.options.metric, job);
    return {extents[0].states, extents[0].states, extents[1].states, std::nullopt};
}

void PlotStates::check_factor(const Recipe& recipe, std::size_t factor) const {
    const Points& points = points_[factor];
    const Shape& shape = frame_.shape();
    const std::size_t rows = shape.theiler ? points.present() : frame_.present_rows();
    const std::size_t columns = shape.theiler ? rows : points.present() - rows;
    const Problem lack = points.has_missing() ? Problem::too_gappy : Problem::too_short;
    Options options;
    options.rule = recipe.rule(factor);
    options.theiler = shape.theiler.value_or(0);
    if (recipe.strict) {
        const Problem problem =
            problem_of(std::min(shape.rows, shape.columns), std::min(rows, columns), options);
        require(problem == Problem::none, problem, too_few_states);
        require(!shape.theiler || points.diameter() > 0, Problem::constant,
                "the series is constant");
    }
    if (is_by_neighbors(options.rule)) {
        const std::size_t barred = shape.theiler ? std::min(columns, 2 * options.theiler + 1) : 0;
        require(rows > 0 && options.rule.value() <= static_cast<double>(columns - barred), lack,
                "too many neighbours: some state has fewer outside its Theiler window");
    } else if (options.rule.is_rate()) {
        require(shape.theiler ? can_threshold(points, options)
                              : static_cast<double>(rows * columns) * options.rule.value() >= 1,
                lack, too_few_states);
    }
}

void PlotStates::load(const Recipe& recipe, const Series& x, const Series& y, Job job) {
    const Options& options = recipe.options;
    const std::size_t count = recipe.kind == PlotKind::joint ? 2 : 1;
    Shape shape;
    if (recipe.kind == PlotKind::cross) {
        shape = load_cross(recipe, x, y, job);
    } else {
        for (std::size_t f = 0; f < count; ++f) {
            records_[f].assign(f == 0 ? x : y, options.omit_missing, job.part(0));
            points_[f].assign(records_[f], f == 0 ? recipe.x : recipe.y, options.metric, job);
        }
        require(points_[0].size() == points_[count - 1].size(),
                "a joint plot needs equal numbers of states");
        require(points_[0].size() > 0, Problem::too_short, too_few_states);
        shape = Shape::square(points_[0].size(), options.theiler);
        shape.symmetric = !is_by_neighbors(options.rule);
    }
    frame_.assign(shape, points_[0], count > 1 ? &points_[1] : nullptr, job);
    fit_threads(points_[0], job);
    rules_.clear();
    exact_ = true;
    for (std::size_t f = 0; f < count; ++f) {
        check_factor(recipe, f);
        const ThresholdRule& rule = recipe.rule(f);
        // The record of a cross plot holds its states, in which most values come several times.
        const bool pools = !shape.theiler && rule.kind() == ThresholdRule::Kind::relative &&
                           rule.scale() == Scale::deviation;
        const PlainRule plain =
            pools ? PlainRule{ThresholdRule::fixed(rule.value() * pooled_deviation(columns_, job))}
                  : plain_rule(rule, points_[f], shape, options,
                               job.part(1 / static_cast<double>(count - f)));
        rules_.push_back(plain.rule);
        exact_ = exact_ && plain.exact;
    }
    job.finish();
}

}  // namespace recflow::detail
