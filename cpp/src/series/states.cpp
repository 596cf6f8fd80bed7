#include "recflow/states.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "recflow/options.hpp"
#include "series/record.hpp"
#include "support/require.hpp"

namespace recflow {

using detail::require;

Series::Series(const double* data, std::size_t length) : Series(data, length, 1, 1, 0) {}

Series::Series(const double* data, std::size_t length, std::size_t columns,
               std::ptrdiff_t row_stride, std::ptrdiff_t column_stride)
    : data_(data),
      length_(length),
      columns_(columns),
      row_stride_(row_stride),
      column_stride_(column_stride) {
    require(data != nullptr && length > 0 && columns > 0, "the series is empty");
    require(length <= max_samples, "the series has more than 100,000,000 samples");
    require(columns <= max_samples, "the series has more than 100,000,000 columns");
}

Series Series::window(std::size_t start, std::size_t length) const {
    require(start < length_ && length <= length_ - start, "the window leaves the series");
    return {&(*this)(start, 0), length, columns_, row_stride_, column_stride_};
}

namespace {

Embedding whole_rows(const Series& series) {
    require(series.columns() <= max_coordinates, "a state has more than 1,000 coordinates");
    Embedding embedding(series.columns());
    for (std::size_t c = 0; c < embedding.size(); ++c) embedding[c].column = c;
    return embedding;
}

}  // namespace

States::States(const Series& series) : States(series, whole_rows(series)) {}

States::States(const Series& series, Embedding embedding)
    : series_(series),
      embedding_(std::move(embedding)),
      size_(detail::extent_of(embedding_, series.length(), series.columns()).states) {
    require(size_ > 0, "the series is too short for these delays");
}

ThresholdRule ThresholdRule::rate(double rate) {
    require(rate > 0 && rate < 1, "the rate must lie strictly between 0 and 1");
    return {Kind::rate, rate};
}

ThresholdRule ThresholdRule::counted_rate(double share) {
    return {Kind::counted_rate, rate(share).value()};
}

ThresholdRule ThresholdRule::relative(double share, Scale scale) {
    require(
        scale == Scale::deviation || scale == Scale::mean_distance || scale == Scale::max_distance,
        "unknown scale");
    return {Kind::relative, fixed(share).value(), scale};
}

ThresholdRule ThresholdRule::neighbors(std::size_t k) {
    require(k >= 1 && k <= max_samples, "the number of neighbours must be from 1 to 100,000,000");
    return {Kind::neighbors, static_cast<double>(k)};
}

ThresholdRule ThresholdRule::fixed(double threshold) {
    require(std::isfinite(threshold) && threshold >= 0,
            "the threshold must be finite and not negative");
    return {Kind::fixed, threshold};
}

detail::Extent detail::extent_of(const Embedding& embedding, std::size_t length,
                                 std::size_t columns) {
    require(!embedding.empty(), "a state needs at least one coordinate");
    require(embedding.size() <= max_coordinates, "a state has more than 1,000 coordinates");
    std::int64_t first = embedding[0].delay;
    std::int64_t last = first;
    for (const Coordinate& coordinate : embedding) {
        require(coordinate.column < columns, "a coordinate names a column that is not there");
        first = std::min(first, coordinate.delay);
        last = std::max(last, coordinate.delay);
    }
    const std::uint64_t span = static_cast<std::uint64_t>(last) - static_cast<std::uint64_t>(first);
    return {first, span < length ? length - static_cast<std::size_t>(span) : 0};
}

}  // namespace recflow
