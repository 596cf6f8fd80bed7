#include "convert.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>

#include "series/record.hpp"
#include "support/require.hpp"

namespace recflow::c {
namespace {

using detail::require;

static_assert(static_cast<int>(Metric::manhattan) == RECFLOW_MANHATTAN &&
              static_cast<int>(Problem::too_large) == RECFLOW_TOO_LARGE);

template <class Number>
Number or_else(Number given, Number usual) {
    return given == 0 ? usual : given;
}

ThresholdRule rule_of(const recflow_options& given) {
    const double value = given.value;
    const double rate = or_else(value, Options{}.rule.value());
    require(value != 0 || given.rule < RECFLOW_OF_DEVIATION || given.rule > RECFLOW_NEIGHBORS,
            "this rule has no default: set `value`");
    switch (given.rule) {
        case RECFLOW_RATE:
            return ThresholdRule::rate(rate);
        case RECFLOW_FIXED:
            return ThresholdRule::fixed(value);
        case RECFLOW_COUNTED_RATE:
            return ThresholdRule::counted_rate(rate);
        case RECFLOW_OF_DEVIATION:
            return ThresholdRule::relative(value, Scale::deviation);
        case RECFLOW_OF_MEAN_DISTANCE:
            return ThresholdRule::relative(value, Scale::mean_distance);
        case RECFLOW_OF_MAX_DISTANCE:
            return ThresholdRule::relative(value, Scale::max_distance);
        case RECFLOW_NEIGHBORS:
            require(value >= 1 && value <= max_samples && value == std::floor(value),
                    "the number of neighbours must be a whole number from 1 on");
            return ThresholdRule::neighbors(static_cast<std::size_t>(value));
        default:
            throw std::invalid_argument("there is no such rule");
    }
}

}  // namespace

Series series_of(const recflow_series& given) {
    const auto columns = or_else<std::size_t>(given.columns, 1);
    if (given.row_stride == 0 && given.column_stride == 0)
        return {given.data, given.length, columns, 1, static_cast<std::ptrdiff_t>(given.length)};
    require(given.row_stride != 0 && (given.column_stride != 0 || columns == 1),
            "set both strides, or neither");
    return {given.data, given.length, columns, given.row_stride, given.column_stride};
}

Embedding embedding_of(const recflow_options& given, std::size_t columns) {
    require((given.dimension == 0) == (given.delays == nullptr) &&
                (given.dimension > 0 || given.columns == nullptr),
            "set both `dimension` and `delays`, or neither and no `columns`");
    const std::size_t dimension = or_else(given.dimension, columns);
    require(dimension <= max_coordinates, "a state can have at most 1,000 coordinates");
    Embedding embedding(dimension);
    for (std::size_t c = 0; c < dimension; ++c) {
        embedding[c] = given.delays == nullptr
                           ? Coordinate{0, c}
                           : Coordinate{given.delays[c], given.columns ? given.columns[c] : 0};
    }
    return embedding;
}

Options options_of(const recflow_options& given) {
    require(given.metric >= 0 && given.metric <= RECFLOW_MANHATTAN, "there is no such metric");
    require(given.exactness >= 0 && given.exactness <= RECFLOW_SAMPLED,
            "there is no such exactness");
    require(given.entry == RECFLOW_TOP || given.entry == RECFLOW_ANYWHERE,
            "there is no such entry");
    Options options;
    if (given.entry == RECFLOW_ANYWHERE) options.entry = Entry::anywhere;
    options.rule = rule_of(given);
    options.metric = static_cast<Metric>(given.metric);
    options.theiler = given.theiler;
    options.bands = or_else(given.bands, options.bands);
    if (given.exactness != RECFLOW_BY_SIZE) options.exact = given.exactness == RECFLOW_EXACT;
    options.omit_missing = given.omit_missing != 0;
    return options;
}

Options search_options_of(recflow_options given) {
    given.rule = RECFLOW_RATE;
    given.value = 0;
    return options_of(given);
}

LineOptions lines_of(const recflow_options& given) {
    LineOptions lines;
    lines.min_diagonal = or_else(given.min_diagonal, lines.min_diagonal);
    lines.min_vertical = or_else(given.min_vertical, lines.min_vertical);
    return lines;
}

LagOptions options_of(const recflow_lag_options& given) {
    require((given.count == 0) == (given.lags == nullptr),
            "set both `count` and `lags`, or neither");
    require(given.count <= 2 * max_samples, "there are too many lags");
    LagOptions options;
    options.lags.assign(given.lags, given.lags + given.count);
    options.alpha = or_else(given.alpha, options.alpha);
    options.surrogates = or_else(given.surrogates, options.surrogates);
    options.seed = given.seed;
    options.omit_missing = given.omit_missing != 0;
    options.removal.trend = given.remove_trend != 0;
    return options;
}

const char* words_for(Problem problem) {
    switch (problem) {
        case Problem::none:
            break;
        case Problem::too_short:
            return "the series is too short for the delays, the threshold rule and the Theiler "
                   "window";
        case Problem::constant:
            return "the series is constant";
        case Problem::missing:
            return "the series holds a NaN; set `omit_missing` to leave it out";
        case Problem::infinite:
            return "the series holds an infinite value";
        case Problem::too_gappy:
            return "too few states are left without the missing values";
        case Problem::all_recur:
            return "every cell recurs, so there is nothing to flood";
        case Problem::unresolved:
            return detail::unresolved_message;
        case Problem::too_large:
            return "the plot has too many cells to count exactly";
    }
    return "";
}

recflow_threshold_result result_of(const Threshold& found) {
    return {0, found.value, found.rate, found.exact};
}

recflow_flow_result result_of(const Flow& found) {
    return {0,
            found.value(),
            found.flooded,
            found.nonrecurrent,
            found.threshold.value,
            found.threshold.rate,
            found.exact(),
            static_cast<std::int32_t>(found.problem),
            found.error};
}

recflow_rqa_result result_of(const RqaSummary& found) {
    const auto length = [&](std::size_t cells) {
        return found.problem == Problem::none ? static_cast<double>(cells)
                                              : std::numeric_limits<double>::quiet_NaN();
    };
    return {0,
            found.recurrence_rate,
            found.determinism,
            found.mean_diagonal,
            length(found.longest_diagonal),
            found.diagonal_entropy,
            found.laminarity,
            found.trapping_time,
            length(found.longest_vertical),
            found.vertical_entropy,
            found.mean_recurrence_time,
            found.recurrence_time_entropy,
            found.diagonal_lines,
            found.divergence,
            found.relative_entropy,
            found.trend,
            found.threshold,
            found.exact,
            static_cast<std::int32_t>(found.problem)};
}

recflow_lag_result result_of(const Lag& found) {
    const std::int32_t verdict = found.verdict == Verdict::lag           ? RECFLOW_LAG
                                 : found.verdict == Verdict::cannot_tell ? RECFLOW_CANNOT_TELL
                                                                         : RECFLOW_NO_EVIDENCE;
    return {0,
            verdict,
            found.sign,
            found.best,
            found.plausible.front(),
            found.plausible.back(),
            found.strength,
            found.pvalue,
            found.fine_lag,
            found.fine_error};
}

}  // namespace recflow::c
