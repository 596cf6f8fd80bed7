// What every computation is told: which cells recur, how to flood them, and how to run.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "recflow/metric.hpp"

namespace recflow {

/// What a relative threshold is a share of.
enum class Scale {
    deviation,      ///< The population standard deviation of all the values in the columns used.
    mean_distance,  ///< Between two different states; from sampled pairs where a rate would be.
    max_distance,   ///< Between two states.
};

/// How the threshold is set. Two states recur when their distance is at most the threshold.
class ThresholdRule {
public:
    enum class Kind { fixed, rate, counted_rate, relative, neighbors };

    /// The threshold is the largest double below the distance of rank `ceil(rate * (M - 1))`
    /// among all M = n * n, or 0. Throws std::invalid_argument unless 0 < rate < 1.
    static ThresholdRule rate(double rate);
    /// The threshold is given. Throws std::invalid_argument unless it is finite and not negative.
    static ThresholdRule fixed(double threshold);

    /// As rate(), but among the cells that count, which lie outside the Theiler window.
    static ThresholdRule counted_rate(double rate);
    /// The threshold is a share of the data's own scale. Throws as fixed() does.
    static ThresholdRule relative(double share, Scale scale);
    /// Each state recurs with its k nearest outside the Theiler window, and with any that tie with
    /// the k-th. The plot is not symmetric, so it has line measures and matrices, but no flow.
    /// Results carry the mean of the radii as their threshold. Throws unless k is at least 1.
    static ThresholdRule neighbors(std::size_t k);

    Kind kind() const { return kind_; }
    /// Whether value() is a rate, of either kind.
    bool is_rate() const { return kind_ == Kind::rate || kind_ == Kind::counted_rate; }
    /// The rate, the distance, the share or the number of neighbours.
    double value() const { return value_; }
    /// Of a relative rule.
    Scale scale() const { return scale_; }

private:
    ThresholdRule(Kind kind, double value, Scale scale = Scale::deviation)
        : kind_(kind), value_(value), scale_(scale) {}
    Kind kind_;
    double value_;
    Scale scale_;
};

/// Where the fluid enters a diagonal.
enum class Entry {
    top,       ///< At the top of each band. With one band, this is the published measure.
    anywhere,  ///< At each non-recurrent cell in turn, so that the whole record counts alike.
};

/// Up to this many states, thresholds and counts are exact unless Options::exact says otherwise.
inline constexpr std::size_t max_states_exact_by_default = 50'000;

/// The definition of a recurrence plot and its flood.
struct Options {
    ThresholdRule rule = ThresholdRule::rate(0.05);
    Metric metric = Metric::euclidean;
    /// Only diagonals k > theiler count. This does not move the threshold.
    std::size_t theiler = 0;
    /// The flood starts afresh at each of the rows `b * n / bands`. At least 1.
    std::size_t bands = 1;
    /// True counts all pairs. False estimates the threshold and the non-recurrent cells from a
    /// fixed sample of pairs. Unset chooses by the number of states.
    std::optional<bool> exact;
    /// Whether to leave out the cells of states that hold a NaN. If false, a NaN throws.
    bool omit_missing = false;
    /// The relative standard error, between 0 and 1, that flow(), scan() and rolling_flow() may
    /// leave in a flow by sampling both the pairs and the diagonals. It overrides `exact`.
    std::optional<double> precision;
    /// In a joint plot, the rule of y if it differs from that of x.
    std::optional<ThresholdRule> second_rule;
    /// Entry::anywhere takes only one band. Wherever `exact` has pairs sampled, it has the entries
    /// sampled too, for a relative standard error of 2% in the flow.
    Entry entry = Entry::top;
};

/// How a call runs. Nothing here changes a result.
struct Execution {
    /// The number of threads, or 0 for default_threads().
    std::size_t threads = 0;
    /// Called on the calling thread about twenty times a second with the share of the work that
    /// is done. An exception thrown here stops the work and comes out of the call.
    std::function<void(double)> progress;
};

}  // namespace recflow
