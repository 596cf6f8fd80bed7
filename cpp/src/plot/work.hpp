// Rough costs of the steps that can take long, by which a call divides its progress. The unit is
// one cell of a vector comparison. Nothing here changes a result.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/kernels.hpp"
#include "plot/recurrences.hpp"
#include "series/frame.hpp"
#include "threshold/sampled.hpp"

namespace recflow::detail {

/// For each cell of the plot, in both triangles. A flood from the top takes from nothing to about
/// this much.
constexpr double work_of_a_flooded_cell = 0.05;
constexpr double work_of_a_channel_cell = 2;
constexpr double work_of_a_line_cell = 3;
/// For a cell that is computed alone, and for one whose states must be fetched from anywhere.
constexpr double work_of_a_lone_cell = 40;
constexpr double work_of_a_drawn_cell = 150;

inline double cells_in(const Shape& shape) {
    return static_cast<double>(shape.rows) * static_cast<double>(shape.columns);
}

inline double cells_in(const Points& points) { return cells_in(Shape::square(points.size(), 0)); }

/// Of turning a relative rule into a fixed one.
inline double work_of_scale(const ThresholdRule& rule, const Shape& shape, const Options& options) {
    constexpr double work_of_a_distance = 5;
    const bool is_of_all_pairs = rule.kind() == ThresholdRule::Kind::relative &&
                                 rule.scale() == Scale::mean_distance &&
                                 options.exact.value_or(false);
    return is_of_all_pairs ? work_of_a_distance * cells_in(shape) : 0;
}

/// Of making Recurrences.
inline double work_of_threshold(const Points& points, const Options& options) {
    constexpr double passes = 3;
    const double scale = work_of_scale(options.rule, Shape::square(points.size(), 0), options);
    // Boxes leave this share of the cells to compare.
    const double unpruned = std::pow(static_cast<double>(points.size()) / fan + 1,
                                     -1 / static_cast<double>(points.dimension()));
    const double exact = passes * unpruned * cells_in(points);
    if (!wants_sampling(points, options)) return scale + exact;
    if (!options.rule.is_rate()) return scale;
    return std::min(exact,
                    work_of_a_drawn_cell * static_cast<double>(draws_for(options.rule.value())));
}

/// The share of a job for making Recurrences, if each cell then takes so much work.
inline double share_of_threshold(const Points& points, const Options& options,
                                 double work_of_a_cell) {
    return share_of(work_of_threshold(points, options), work_of_a_cell * cells_in(points));
}

}  // namespace recflow::detail
