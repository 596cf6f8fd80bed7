// Recurrence quantification: the line statistics of a plot, which is never held.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "recflow/options.hpp"
#include "recflow/problem.hpp"
#include "recflow/states.hpp"
#include "recflow/threshold.hpp"

namespace recflow {

/// The most cells that a plot may have, unless Options::precision samples it.
inline constexpr double max_cells_counted = 1e14;

struct LineOptions {
    /// The least lengths of the lines that determinism and laminarity count. At least 1.
    std::size_t min_diagonal = 2;
    std::size_t min_vertical = 2;
    /// Whether vertical lines run through the Theiler window and the main diagonal.
    bool whole_columns = false;
    /// With Options::precision, the profile covers only the lags this close to 0.
    std::size_t sampled_profile_reach = 500;
    /// Whether a cross plot first scales each column of each series to mean 0 and deviation 1.
    bool standardize = false;
    /// Whether to measure the recurrence network too, which needs a symmetric plot.
    bool network = false;
};

/// A measure with nothing to average is NaN.
struct LineMeasures {
    /// Recurrent cells over counted cells.
    double recurrence_rate = 0;
    /// The share of recurrent cells in lines of the least length or more, and the mean length and
    /// the entropy, in nats, of those lines.
    double determinism = 0;
    double mean_diagonal = 0;
    double diagonal_entropy = 0;
    double laminarity = 0;
    double trapping_time = 0;
    double vertical_entropy = 0;
    /// Of the gaps between two recurrences in a whole column.
    double mean_recurrence_time = 0;
    double recurrence_time_entropy = 0;
};

struct RqaSummary : LineMeasures {
    /// Lower bounds, if the plot was sampled.
    std::size_t longest_diagonal = 0;
    std::size_t longest_vertical = 0;
    /// The standard errors, if the plot was sampled.
    std::optional<LineMeasures> errors;
    /// NaN if there is a `problem`.
    double threshold = 0;
    /// False if the threshold is from sampled pairs, or the plot was sampled.
    bool exact = true;
    /// The number of diagonal lines of the least length or more, in the whole plot.
    double diagonal_lines = 0;
    /// 1 / longest_diagonal.
    double divergence = 0;
    /// `diagonal_entropy` over the logarithm of the number of lengths that occur. NaN if sampled.
    double relative_entropy = 0;
    /// 1,000 times the slope of the profile against the distance from lag 0, without the outer
    /// tenth. NaN if sampled.
    double trend = 0;
    /// As in Network; NaN without LineOptions::network.
    double transitivity = 0;
    double mean_clustering = 0;
    /// Under a rate, the share that the threshold reached among the cells that the rule names; in a
    /// joint plot, the one further from the rate. Otherwise NaN.
    double reached_rate = 0;
    /// Of a window, or of a record in a batch: why all its measures are NaN.
    Problem problem = Problem::none;
};

struct Rqa : RqaSummary {
    /// [l] is the number of lines of exactly l cells in the whole plot; an estimate if it was
    /// sampled.
    std::vector<std::uint64_t> diagonals;
    std::vector<std::uint64_t> verticals;
    /// [l] is the number of gaps of l cells, none of them missing.
    std::vector<std::uint64_t> recurrence_times;
    /// The recurrence rate of each diagonal from `first_lag` on; NaN where no cell counts.
    std::vector<double> profile;
    std::int64_t first_lag = 0;
    /// In a joint plot, that of y.
    std::optional<double> second_threshold;
};

/// Cells within the Theiler window, and so those of the main diagonal, count nowhere. A missing
/// state ends a line. Options::precision samples columns, and Options::bands plays no part. All of
/// these throw std::invalid_argument for bad values or options, too few states or too many cells.
Rqa rqa(const States& states, const Options& options = {}, const LineOptions& lines = {},
        const Execution& execution = {});

/// A column is one state of x against all of y, and there is no window. At a positive lag, y
/// follows x.
Rqa cross_rqa(const States& x, const States& y, const Options& options = {},
              const LineOptions& lines = {}, const Execution& execution = {});

/// A cell recurs where it does in both plots, of which each has its own threshold at a rate.
Rqa joint_rqa(const States& x, const States& y, const Options& options = {},
              const LineOptions& lines = {}, const Execution& execution = {});

/// For the rows `[start, start + window)` of each start. For windows of cross plots, pass those of
/// both series to batch_cross_rqa().
std::vector<RqaSummary> rolling_rqa(const Series& series, const Embedding& embedding,
                                    const std::vector<std::size_t>& starts, std::size_t window,
                                    const Options& options = {}, const LineOptions& lines = {},
                                    const Execution& execution = {});

}  // namespace recflow
