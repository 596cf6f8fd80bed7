// Which column of a table acts on which, directly, and at what lag.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "recflow/options.hpp"
#include "recflow/removal.hpp"
#include "recflow/states.hpp"

namespace recflow {

/// The most that the columns times `max_lag` may be.
inline constexpr std::size_t max_driver_candidates = 10'000;

/// The fewest rows for a search up to a lag.
constexpr std::size_t fewest_rows_for_drivers(std::size_t max_lag) { return 40 + 4 * max_lag; }

struct DriverOptions {
    /// In rows, from 1. Unset takes it from the lags at which the columns' surprises agree.
    std::optional<std::size_t> max_lag;
    /// Unset searches for the drivers of every column.
    std::optional<std::size_t> target;
    /// Bounds the chance of any false link in the whole table, also with a target.
    double alpha = 0.05;
    /// Whether to leave out the rows that lack a value which a regression needs. If false, a NaN
    /// throws.
    bool omit_missing = false;
    Removal removal;
};

struct Link {
    std::size_t source = 0;
    std::size_t target = 0;
    /// In rows. A link of lag 0 claims no direction.
    std::size_t lag = 0;
    /// The ends of the run of neighbouring lags that make up this one response.
    std::size_t first_lag = 0;
    std::size_t last_lag = 0;
    /// The share that it explains of what the target's past and its other drivers leave.
    double strength = 0;
    /// 1 if the target rises with the source, -1 if it falls, and 0 if it is not monotonic.
    int sign = 0;
    /// Adjusted for all the links that were tried.
    double pvalue = 1;
};

struct Drivers {
    /// The strongest first.
    std::vector<Link> links;
    std::size_t max_lag = 0;
    /// [source * columns + target] ranks that pair, significant or not: what the source adds to the
    /// target's forecast given all else, as the log of a ratio of variances, and a share of what
    /// the two have in common within a step. NaN on the diagonal.
    std::vector<double> scores;
};

/// Of columns that repeat each other, all but one should be left out first. Throws
/// std::invalid_argument for bad values or options, too few rows or too many candidates.
Drivers find_drivers(const Series& table, const DriverOptions& options = {},
                     const Execution& execution = {});

}  // namespace recflow
