// What every computation is told: which cells recur, how to flood them, and how to run.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "recflow/metric.hpp"

namespace recflow {

/// How the threshold is set. Two states recur when their distance is at most the threshold.
class ThresholdRule {
public:
    /// The threshold is the largest double below the distance of rank `ceil(rate * (M - 1))`
    /// among all M = n * n, or 0. Throws std::invalid_argument unless 0 < rate < 1.
    static ThresholdRule rate(double rate);
    /// The threshold is given. Throws std::invalid_argument unless it is finite and not negative.
    static ThresholdRule fixed(double threshold);

    /// Whether value() is a rate rather than a distance.
    bool is_rate() const { return is_rate_; }
    /// The rate or the distance.
    double value() const { return value_; }

private:
    ThresholdRule(bool is_rate, double value) : is_rate_(is_rate), value_(value) {}
    bool is_rate_;
    double value_;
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
