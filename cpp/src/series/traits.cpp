#include "series/traits.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "support/mean.hpp"

namespace recflow::detail {
namespace {

/// About 500 steps of a double, which is what a stable filter leaves of a constant.
constexpr double round_off = 0x1p-43;
/// Fewer rows may well rise all the way by chance.
constexpr std::size_t fewest_rows_monotonic = 20;
/// A column dominates if its deviation is so many times that of all the others, or of any other.
constexpr double above_all_others = 20;
constexpr double above_any_other = 1000;
/// Of the variance within the columns. This much between them widens the deviation by an eighth.
constexpr double most_between = 0.25;
constexpr std::size_t smallest_matrix = 8;
/// Deviations are wanted only roughly, so they go by about so many rows.
constexpr std::size_t rows_sampled = 2048;

struct Limits {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;

    void add(double value) {
        low = std::min(low, value);
        high = std::max(high, value);
    }
    /// Halved, which cannot overflow.
    double half_range() const { return high > low ? high / 2 - low / 2 : 0; }
    double magnitude() const { return high >= low ? std::max(-low, high) : 0; }
};

Limits limits_of(const Series& series, std::size_t column, const Job& job) {
    // Several at once, so that no comparison waits for the one before.
    constexpr std::size_t lanes = 4;
    std::array<Limits, lanes> seen;
    std::size_t t = 0;
    for (; t + lanes <= series.length(); t += lanes) {
        job.poll_at(t / lanes);
        for (std::size_t lane = 0; lane < lanes; ++lane) seen[lane].add(series(t + lane, column));
    }
    for (; t < series.length(); ++t) seen[0].add(series(t, column));
    for (const Limits& lane : seen)
        seen[0] = {std::min(seen[0].low, lane.low), std::max(seen[0].high, lane.high)};
    return seen[0];
}

bool is_monotonic(const Series& series, std::size_t column) {
    if (series.length() < fewest_rows_monotonic) return false;
    const bool rises = series(1, column) > series(0, column);
    for (std::size_t t = 1; t < series.length(); ++t) {
        const double before = series(t - 1, column);
        if (!(rises ? series(t, column) > before : series(t, column) < before)) return false;
    }
    return true;
}

bool is_symmetric(const Series& series, const Job& job) {
    if (series.length() != series.columns() || series.length() < smallest_matrix) return false;
    for (std::size_t i = 0; i < series.length(); ++i) {
        job.poll_at(64 * i + 63);
        for (std::size_t j = 0; j < i; ++j) {
            // A matrix that was computed in single precision may be symmetric only that closely.
            if (std::abs(series(i, j) - series(j, i)) > 1e-5 * std::abs(series(i, j))) return false;
        }
    }
    return true;
}

/// Odd, so that it does not beat with the shortest cycle.
std::size_t sampling_step(const Series& series) { return (series.length() / rows_sampled) | 1U; }

struct Moments {
    double mean;
    double variance;
};

/// In the given unit.
Moments moments_of(const Series& series, std::size_t column, double unit) {
    const std::size_t step = sampling_step(series);
    const auto mean_of = [&](const auto& function) {
        Mean mean;
        for (std::size_t t = 0; t < series.length(); t += step)
            mean.add(function(series(t, column) / unit));
        return mean.value();
    };
    const double mean = mean_of([](double value) { return value; });
    return {mean, mean_of([&](double value) { return (value - mean) * (value - mean); })};
}

/// The range of the middle four fifths of a column, which no outlier widens.
double inner_range(const Series& series, std::size_t column, double unit) {
    std::vector<double> values;
    for (std::size_t t = 0; t < series.length(); t += sampling_step(series)) {
        if (!std::isnan(series(t, column))) values.push_back(series(t, column) / unit);
    }
    std::sort(values.begin(), values.end());
    const std::size_t tenth = values.size() / 10;
    return values.empty() ? 0 : values[values.size() - 1 - tenth] - values[tenth];
}

/// From the squares of the columns' spreads. Constant columns count for nothing in any units.
std::optional<std::size_t> dominant_among(const std::vector<double>& squares) {
    const auto widest = std::max_element(squares.begin(), squares.end());
    double others = 0;
    double least = *widest;
    for (auto own = squares.begin(); own != squares.end(); ++own) {
        if (own == widest || !(*own > 0)) continue;
        others += *own;
        least = std::min(least, *own);
    }
    const bool dominates = (others > 0 && *widest > above_all_others * above_all_others * others) ||
                           *widest > above_any_other * above_any_other * least;
    if (!dominates) return std::nullopt;
    return static_cast<std::size_t>(widest - squares.begin());
}

void compare_columns(const Series& series, double unit, Traits& traits) {
    std::vector<double> variances;
    std::vector<double> centres;
    Mean centre;
    double within = 0;
    for (std::size_t c = 0; c < series.columns(); ++c) {
        const Moments own = moments_of(series, c, unit);
        variances.push_back(own.variance);
        within += own.variance / static_cast<double>(series.columns());
        centres.push_back(own.mean);
        centre.add(own.mean);
    }
    Mean between;
    for (const double own : centres) between.add(std::pow(own - centre.value(), 2));
    traits.has_offsets = between.value() > most_between * within;
    if (!dominant_among(variances)) return;
    // Ranks cost more, so they only confirm it.
    for (std::size_t c = 0; c < series.columns(); ++c)
        variances[c] = std::pow(inner_range(series, c, unit), 2);
    traits.dominant_column = dominant_among(variances);
}

}  // namespace

Traits traits_of(const Series& series, const Job& job) {
    Traits traits;
    double magnitude = 0;
    bool varies_truly = false;
    std::size_t monotonic = 0;
    for (std::size_t c = 0; c < series.columns(); ++c) {
        const Limits limits = limits_of(series, c, job);
        magnitude = std::max(magnitude, limits.magnitude());
        traits.spread = std::max(traits.spread, 2 * limits.half_range());
        if (2 * limits.half_range() > round_off * limits.magnitude()) {
            varies_truly = true;
        } else if (limits.half_range() > 0 && !traits.round_off_column) {
            traits.round_off_column = c;
        }
        if (is_monotonic(series, c) && monotonic++ == 0) traits.monotonic_column = c;
    }
    if (!std::isfinite(magnitude) || traits.spread == 0) return {};
    traits.is_round_off = !varies_truly;
    if (traits.is_round_off) traits.round_off_column.reset();
    traits.all_monotonic = monotonic == series.columns();
    traits.is_matrix = is_symmetric(series, job);
    if (series.columns() > 1) compare_columns(series, magnitude, traits);
    return traits;
}

}  // namespace recflow::detail
