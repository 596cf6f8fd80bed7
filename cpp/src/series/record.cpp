#include "series/record.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/kernels.hpp"
#include "support/bits.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

// With the largest value at 2^480, a thousand squared differences still sum to a finite number,
// and the most room is left below for small ones.
constexpr int top_exponent = 480;
constexpr double smallest_unscaled = 0x1p-100;
constexpr double smallest_safe_to_square = 0x1p-450;

}  // namespace

bool varies(const Series& series) {
    for (std::size_t c = 0; c < series.columns(); ++c) {
        double seen = std::nan("");
        for (std::size_t t = 0; t < series.length(); ++t) {
            if (series(t, c) < seen || series(t, c) > seen) return true;
            if (std::isnan(seen)) seen = series(t, c);
        }
    }
    return false;
}

void Record::assign(const Series& series, bool omit_missing, Job job) {
    length_ = series.length();
    stride_ = (divide_up(length_, chunk_rows) + 1) * chunk_rows;
    columns_.resize(series.columns());
    exact_.reserve(stride_ * columns());
    coarse_.reserve(stride_ * columns());
    rough_.reserve(stride_ * columns());
    exponent_ = 0;
    lost_small_values_ = false;
    double largest = 0;
    for (std::size_t c = 0; c < columns(); ++c) {
        if (c > 0) job.poll();
        columns_[c] = copy_column(series, c, job);
        require(omit_missing || !has_missing(c), Problem::missing,
                "the series holds a NaN; set omit_missing");
        largest = std::max({largest, -columns_[c].low, columns_[c].high});
    }
    require(std::isfinite(largest), Problem::infinite, "the series holds an infinite value");
    if (largest > 0 && (largest < smallest_unscaled || std::ilogb(largest) > top_exponent)) {
        rescale(largest, job);
    }
    double widest = smallest_safe_to_square;
    for (std::size_t c = 0; c < columns(); ++c) widest = std::max(widest, range(c));
    coarse_scale_ = std::ldexp(1.0, -std::ilogb(widest));
    rough_scale_ = 32766 / widest;
    for (std::size_t c = 0; c < columns(); ++c) fill_filters(c, job);
    job.finish();
}

Record::ValueRange Record::copy_column(const Series& series, std::size_t column, const Job& job) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    ValueRange seen{infinity, -infinity, false};
    double* values = &exact_[column * stride_];
    for (std::size_t t = 0; t < length_; ++t) {
        job.poll_at(t);
        const double value = series(t, column) + 0.0;  // -0 becomes 0: equal values, equal bits
        values[t] = value;
        seen.low = std::min(seen.low, value);
        seen.high = std::max(seen.high, value);
        seen.has_missing |= std::isnan(value);
    }
    std::fill(values + length_, values + stride_, std::numeric_limits<double>::quiet_NaN());
    if (seen.low > seen.high) seen.low = seen.high = 0;
    return seen;
}

void Record::rescale(double largest, const Job& job) {
    exponent_ = top_exponent - std::ilogb(largest);
    for (std::size_t i = 0; i < stride_ * columns(); ++i) {
        job.poll_at(i);
        const double scaled = std::ldexp(exact_[i], exponent_);
        lost_small_values_ |=
            exponent_ < 0 && exact_[i] != 0 && std::abs(scaled) < smallest_safe_to_square;
        exact_[i] = scaled;
    }
    for (ValueRange& column : columns_) {
        column.low = std::ldexp(column.low, exponent_);
        column.high = std::ldexp(column.high, exponent_);
    }
}

void Record::fill_filters(std::size_t column, const Job& job) {
    const double centre = (columns_[column].low + columns_[column].high) / 2;
    const double low = columns_[column].low;
    const double coarse_scale = coarse_scale_;
    const double rough_scale = rough_scale_;
    constexpr std::size_t piece = 65536;
    for (std::size_t done = 0; done < stride_; done += piece) {
        if (done > 0) job.poll();
        const std::size_t first = column * stride_ + done;
        const double* exact = &exact_[first];
        float* coarse = &coarse_[first];
        std::int16_t* rough = &rough_[first];
        for (std::size_t i = 0, count = std::min(piece, stride_ - done); i < count; ++i) {
            coarse[i] = static_cast<float>((exact[i] - centre) * coarse_scale);
            const double steps = (exact[i] - low) * rough_scale;
            rough[i] = static_cast<std::int16_t>(steps == steps ? steps : 0);
        }
    }
}

double Record::to_inner_units(double distance) const {
    return exponent_ == 0 ? distance : std::ldexp(distance, exponent_);
}

void Record::require_resolved(double distance) const {
    require(!lost_small_values_ || distance > smallest_safe_to_square, Problem::unresolved,
            unresolved_message);
}

double Record::to_user_units(double distance) const {
    if (exponent_ == 0) return distance;
    const double value = std::ldexp(distance, -exponent_);
    return to_inner_units(value) > distance ? std::nextafter(value, 0.0) : value;
}

}  // namespace recflow::detail
