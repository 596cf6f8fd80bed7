// The working copy of a series, which all the embeddings of a call share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "recflow/states.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace recflow::detail {

constexpr const char* unresolved_message =
    "the values span too many orders of magnitude for float64 distances; "
    "is the largest a code for a missing value?";

struct Extent {
    std::int64_t first_delay;
    std::size_t states;  ///< Zero if the delays span the whole series.
};

/// Checks an embedding against the shape of a series.
Extent extent_of(const Embedding& embedding, std::size_t length, std::size_t columns);

/// Whether any column holds two different values, NaN aside.
bool varies(const Series& series);

/// Each column, contiguous and padded for vector loads: exactly, and for filters in centred float32
/// and in 16-bit integers. Data so large or small that its squares would leave float64 is scaled by
/// a power of two, which changes no comparison; all inner code works in those units.
class Record {
public:
    Record() = default;
    Record(const Series& series, bool omit_missing, Job job) { assign(series, omit_missing, job); }
    /// Takes another series into the same buffers.
    void assign(const Series& series, bool omit_missing, Job job);

    std::size_t length() const { return length_; }
    std::size_t columns() const { return columns_.size(); }
    /// Past the end there are at least 64 NaN.
    const double* exact(std::size_t column) const { return &exact_[column * stride_]; }
    const float* coarse(std::size_t column) const { return &coarse_[column * stride_]; }
    /// Whole steps above the column's least value, at most 32,766; 0 for what is missing.
    const std::int16_t* rough(std::size_t column) const { return &rough_[column * stride_]; }
    bool has_missing(std::size_t column) const { return columns_[column].has_missing; }
    /// The largest value of a column less the smallest.
    double range(std::size_t column) const { return columns_[column].high - columns_[column].low; }
    /// The power of two that takes a distance to the units of coarse().
    double coarse_scale() const { return coarse_scale_; }
    /// The steps of rough() in a unit of distance.
    double rough_scale() const { return rough_scale_; }

    double to_inner_units(double distance) const;
    /// Rounds down.
    double to_user_units(double distance) const;
    /// Throws if scaling may have lost the differences that decide a comparison with this distance.
    void require_resolved(double distance) const;

private:
    struct ValueRange {
        double low = 0;
        double high = 0;
        bool has_missing = false;
    };
    ValueRange copy_column(const Series& series, std::size_t column, const Job& job);
    void rescale(double largest, const Job& job);
    void fill_filters(std::size_t column, const Job& job);

    std::size_t length_ = 0;
    std::size_t stride_ = 0;
    std::vector<ValueRange> columns_;
    Scratch<double> exact_;
    Scratch<float> coarse_;
    Scratch<std::int16_t> rough_;
    int exponent_ = 0;
    double coarse_scale_ = 1;
    double rough_scale_ = 1;
    bool lost_small_values_ = false;
};

}  // namespace recflow::detail
