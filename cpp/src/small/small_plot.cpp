#include "small/small_plot.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "kernels/dispatch.hpp"
#include "series/route.hpp"

namespace recflow::detail {
namespace {

constexpr float no_key = std::numeric_limits<float>::quiet_NaN();
/// Below every key, and above every key.
constexpr float under_all = -1;
constexpr float over_all = std::numeric_limits<float>::max();
/// Up to this many cells, listing them all is quicker than a sample that brackets the threshold.
constexpr std::size_t most_cells_unsampled = 2048;
/// The rate of one row scatters by about this share of the plot's rate.
constexpr double scatter_of_rows = 0.8;

std::size_t padded(std::size_t count, std::size_t step) { return divide_up(count, step) * step; }

/// A limit, and the number of keys within it.
struct Mark {
    float limit;
    std::size_t count;
};

/// Narrows two marks round the key of a rank, until at most `enough` keys lie between them. Steps
/// interpolate, but halve the range of floats where one side has just moved twice.
void narrow(const float* keys, std::size_t size, std::size_t rank, std::size_t enough, Mark& low,
            Mark& high) {
    const auto count_within = bit_kernels_in_use().count_within;
    for (int drift = 0; high.count - low.count > enough;) {
        const float from = std::max(low.limit, 0.0F);
        const float share = (static_cast<float>(rank - low.count) + 0.5F) /
                            static_cast<float>(high.count - low.count);
        float next = from + (high.limit - from) * share;
        if (std::abs(drift) > 2 || next <= low.limit || next >= high.limit) {
            const auto bits = [](float limit) { return bit_cast<std::uint32_t>(limit); };
            next = bit_cast<float>(bits(from) + (bits(high.limit) - bits(from)) / 2);
            drift = 0;
        }
        if (next <= low.limit || next >= high.limit) return;
        const Mark mark{next, count_within(keys, size, next)};
        (mark.count <= rank ? low : high) = mark;
        drift = mark.count <= rank ? std::max(drift, 0) + 1 : std::min(drift, 0) - 1;
    }
}

}  // namespace

bool SmallPlot::suits(const Shape& shape, const Options& options) {
    return std::max(shape.rows, shape.columns) <= most_small_states &&
           options.exact.value_or(true) && allows(Route::small);
}

void SmallPlot::clear() {
    const std::size_t size = (padded_rows_ + 3) * stride();
    std::uint64_t* words = words_.reserve(size);
    std::fill_n(words, size, 0);
    bits_ = words + 2 * stride();
}

/// A missing state has no coordinate at all, so that its keys are NaN in every metric.
void SmallPlot::copy_states() {
    const Points& points = *points_;
    offset_ = shape_.theiler ? 0 : padded(shape_.rows, fan);
    pitch_ = offset_ + padded(shape_.columns, 64);
    float* values = values_.reserve(pitch_ * points.dimension());
    coordinates_.clear();
    for (std::size_t c = 0; c < points.dimension(); ++c, values += pitch_) {
        const float* from = points.coordinates<float>()[c];
        coordinates_.push_back(values);
        std::fill_n(values, pitch_, no_key);
        std::copy_n(from, shape_.rows, values);
        if (offset_ > 0) std::copy_n(from + shape_.first_column, shape_.columns, values + offset_);
        for (std::size_t i = 0; points.has_missing() && i < points.size(); ++i) {
            if (!points.is_present(i))
                values[i < shape_.rows ? i : i - shape_.rows + offset_] = no_key;
        }
    }
}

Sifted SmallPlot::sift(Bracket bracket) {
    clear();
    const std::size_t room = shape_.rows * shape_.columns / (skip_ > 0 ? 2 : 1) + 2 * fan;
    const Sifted found =
        active_kernels(points_->metric())
            .sift({coordinates_[0], pitch_, coordinates_.size(), shape_.rows, offset_,
                   shape_.columns, skip_, bracket, reinterpret_cast<unsigned char*>(bits_), shift_,
                   keys_.reserve(room), cells_.reserve(room)});
    std::fill_n(keys_.data() + found.inside, fan, no_key);
    return found;
}

/// From some whole rows, the keys between which that of the given share is likely to lie.
SmallPlot::Bracket SmallPlot::guess_bracket(double share) {
    const std::size_t rows = std::clamp<std::size_t>(shape_.rows / 12, 8, 128);
    const std::size_t width = padded(shape_.columns, 64);
    float* keys = keys_.reserve(rows * width);
    const auto row_keys = kernels_for<float>(points_->metric()).row_keys;
    for (std::size_t r = 0; r < rows; ++r) {
        const std::size_t row = (r * shape_.rows + scramble(r) % shape_.rows) / rows;
        float* own = keys + r * width;
        row_keys({coordinates_.data(), coordinates_.size(), row, offset_, width}, own);
        const std::size_t reach = skip_ > 1 ? skip_ - 1 : 0;
        if (reach > 0)
            std::fill(own + row - std::min(row, reach), own + std::min(width, row + reach + 1),
                      no_key);
    }
    const float top = widened(0, points_->diameter(), 1).high;
    const Mark all{top, bit_kernels_in_use().count_within(keys, rows * width, top)};
    const double margin = 3 * scatter_of_rows / std::sqrt(static_cast<double>(rows));
    const auto rank_at = [&](double factor) {
        return static_cast<std::size_t>(std::max(0.0, share * factor) *
                                        static_cast<double>(all.count));
    };
    if (rank_at(1 + margin) >= all.count) return {under_all, over_all};
    Mark low{under_all, 0};
    Mark high = all;
    narrow(keys, rows * width, rank_at(1 + margin), rank_at(2 * margin) + 4, low, high);
    const float upper = high.limit;
    if (low.count > rank_at(1 - margin)) {
        high = std::exchange(low, {under_all, 0});
        narrow(keys, rows * width, rank_at(1 - margin), rank_at(margin) + 4, low, high);
    }
    // With room for what float32 leaves open, in case the threshold lies among ties at either end.
    return {low.limit * 0.999F, upper * 1.001F};
}

/// The float32 keys of two distances, each moved outward by some bounds on the error.
SmallPlot::Bracket SmallPlot::widened(double low, double high, double errors) const {
    const double error = errors * points_->coarse_error(high);
    return {points_->key_at<float>(low - error), points_->key_at<float>(high + error)};
}

/// Sets the listed cells below the band and returns their number. Those within it become unsure.
std::size_t SmallPlot::sort_out(std::size_t listed, Bracket band) {
    std::uint32_t* places = places_.reserve(listed + 2 * fan);
    float* keys = keys_.data();
    const std::size_t count =
        bit_kernels_in_use().list_within(keys, listed, band.high, keys, places);
    unsure_.clear();
    for (std::size_t k = 0; k < count; ++k) {
        const std::uint32_t cell = cells_.data()[places[k]];
        if (keys[k] <= band.low) {
            set(cell);
        } else {
            const std::size_t column = shape_.first_column + (cell & low_bits(shift_));
            unsure_.emplace_back(points_->key(cell >> shift_, column), cell);
        }
    }
    return count - unsure_.size();
}

std::size_t SmallPlot::set_unsure(double threshold) {
    const double limit = points_->key_at<double>(threshold);
    std::size_t count = 0;
    for (const auto& [key, cell] : unsure_) {
        if (key > limit) continue;
        set(cell);
        ++count;
    }
    return count;
}

Cut SmallPlot::fill_at_rate(double rate, bool counted) {
    const Points& points = *points_;
    const std::uint64_t sides = shape_.symmetric ? 2 : 1;
    const std::uint64_t zeros = shape_.symmetric && !counted ? present_rows_ : 0;
    const std::uint64_t cells =
        counted ? 2 * cells_beyond(points, skip_ - 1)
                : present_rows_ * (points.present() - (sides == 2 ? 0 : present_rows_));
    const std::uint64_t of_all = rank_for(rate, cells);
    const std::uint64_t rank = (of_all - std::min(of_all, zeros)) / sides;
    const auto distance = [&](float key) {
        return distance_of(points.metric(), std::max(key, 0.0F)) / points.record().coarse_scale();
    };
    Bracket bracket{under_all, over_all};
    if (cells > sides * most_cells_unsampled) bracket = guess_bracket(rate);
    while (true) {
        const Sifted found = sift(bracket);
        Bracket band{under_all, over_all};
        if (rank < found.below) {
            band.high = bracket.high;
        } else if (rank >= found.below + found.inside) {
            band.low = bracket.low;
        } else {
            Mark low{bracket.low, 0};
            Mark high{std::min(bracket.high, widened(0, points.diameter(), 1).high), found.inside};
            narrow(keys_.data(), found.inside, rank - found.below, 8, low, high);
            band = widened(distance(low.limit), distance(high.limit), 2);
        }
        if (band.low < bracket.low || band.high > bracket.high) {
            bracket = {band.low < bracket.low ? under_all : bracket.low,
                       band.high > bracket.high ? over_all : bracket.high};
            continue;
        }
        const std::size_t sure = found.below + sort_out(found.inside, band);
        const auto nth = unsure_.begin() + static_cast<std::ptrdiff_t>(rank - sure);
        std::nth_element(unsure_.begin(), nth, unsure_.end(),
                         [](const auto& a, const auto& b) { return a.first < b.first; });
        const double threshold =
            of_all < zeros ? 0 : just_below(distance_of(points.metric(), nth->first));
        return {threshold, zeros + sides * (sure + set_unsure(threshold)), cells};
    }
}

Cut SmallPlot::fill_by_neighbors(std::size_t k, const Frame& frame) {
    const Points& points = *points_;
    const std::size_t words = divide_up(shape_.columns, 64);
    double* keys = exact_keys_.reserve(128 * words);
    double* others = keys + 64 * words;
    clear();
    double radii = 0;
    for (std::size_t i = 0; i < shape_.rows; ++i) {
        if (!points.is_present(i)) continue;
        kernels_for<double>(points.metric())
            .row_keys({points.coordinates<double>(), points.dimension(), i, shape_.first_column,
                       64 * words},
                      keys);
        std::size_t count = 0;
        for (std::size_t j = 0; j < shape_.columns; ++j) {
            others[count] = keys[j];
            count +=
                points.is_present(shape_.first_column + j) && !shape_.in_window(i, j) ? 1U : 0U;
        }
        std::nth_element(others, others + k - 1, others + count);
        const double radius = distance_of(points.metric(), others[k - 1]);
        radii += radius;
        if (!frame.is_present(i)) continue;
        std::uint64_t* own = bits_ + i * stride();
        bit_kernels_in_use().bits_within(keys, words, points.key_at<double>(radius), own);
        for (std::size_t w = 0; w < words; ++w) own[w] &= frame.present_columns()[w];
    }
    return {radii / static_cast<double>(present_rows_), 0, 0};
}

Cut SmallPlot::fill(const Points& points, const Frame& frame, const ThresholdRule& rule) {
    points_ = &points;
    shape_ = frame.shape();
    present_rows_ = shape_.theiler ? points.present() : frame.present_rows();
    padded_rows_ = padded(shape_.rows, 64);
    for (shift_ = 6; stride() < shape_.words();) ++shift_;
    if (rule.kind() == ThresholdRule::Kind::neighbors) {
        return fill_by_neighbors(static_cast<std::size_t>(rule.value()), frame);
    }
    copy_states();
    const bool counted = rule.kind() == ThresholdRule::Kind::counted_rate && shape_.symmetric;
    skip_ = !shape_.symmetric ? 0 : 1 + (counted ? shape_.theiler.value_or(0) : 0);
    if (!rule.is_rate()) {
        const double threshold = points.record().to_inner_units(rule.value());
        const double reach = std::min(threshold, points.diameter());
        const Bracket band = widened(reach, reach, 1);
        const Sifted found = sift(band);
        sort_out(found.inside, band);
        const std::uint64_t within = found.below + set_unsure(threshold);
        const std::uint64_t rows = present_rows_;
        return shape_.symmetric ? Cut{threshold, rows + 2 * within, rows * rows}
                                : Cut{threshold, within, rows * (points.present() - rows)};
    }
    const Cut cut = fill_at_rate(rule.value(), counted);
    const double limit = skip_ > 1 ? points.key_at<double>(cut.threshold) : 0;
    for (std::size_t i = 0; skip_ > 1 && i < shape_.rows; ++i) {  // the Theiler window's own cells
        for (std::size_t j = i + 1; j < std::min(i + skip_, shape_.rows); ++j) {
            if (points.is_present(i) && points.is_present(j) && points.key(i, j) <= limit)
                set((i << shift_) + j);
        }
    }
    return cut;
}

void SmallPlot::intersect(const SmallPlot& other) {
    for (std::size_t w = 0; w < shape_.rows * stride(); ++w) bits_[w] &= other.bits_[w];
}

void SmallPlot::mirror(const Frame& frame) {
    bit_kernels_in_use().mirror(bits_, padded_rows_ / 64, stride());
    for (std::size_t i = 0; i < shape_.rows; ++i) {
        if (frame.is_present(i)) set((i << shift_) + i);
    }
}

}  // namespace recflow::detail
