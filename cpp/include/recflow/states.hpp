// Non-owning descriptions of a series and of the states embedded in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace recflow {

/// The most samples that a series may have.
inline constexpr std::size_t max_samples = 100'000'000;
/// The most coordinates that a state may have.
inline constexpr std::size_t max_coordinates = 1'000;

/// A view of a table of samples: time along the rows, one variable a column. NaN is a missing
/// value. The data must outlive the view.
class Series {
public:
    /// One contiguous column. Throws std::invalid_argument if it is null, empty or too long.
    Series(const double* data, std::size_t length);
    /// A table whose sample (t, c) is `data[t * row_stride + c * column_stride]`.
    /// Throws std::invalid_argument if it is null, empty or too long.
    Series(const double* data, std::size_t length, std::size_t columns, std::ptrdiff_t row_stride,
           std::ptrdiff_t column_stride);

    /// The number of rows.
    std::size_t length() const { return length_; }
    /// The number of columns.
    std::size_t columns() const { return columns_; }
    /// The sample at a row and column, unchecked.
    const double& operator()(std::size_t row, std::size_t column) const {
        return data_[static_cast<std::ptrdiff_t>(row) * row_stride_ +
                     static_cast<std::ptrdiff_t>(column) * column_stride_];
    }
    /// The rows [start, start + length). Throws std::invalid_argument if they are not all there.
    Series window(std::size_t start, std::size_t length) const;

private:
    const double* data_;
    std::size_t length_;
    std::size_t columns_;
    std::ptrdiff_t row_stride_;
    std::ptrdiff_t column_stride_;
};

/// One coordinate of a state: a column, read `delay` rows ahead. The delay may be negative.
struct Coordinate {
    std::int64_t delay = 0;
    std::size_t column = 0;
};

/// The coordinates of a state, in the order in which distances sum them.
using Embedding = std::vector<Coordinate>;

/// The states `v[i] = (series(i + delay - smallest delay, column) for each coordinate)`.
class States {
public:
    /// Each row of the series is a state. Throws std::invalid_argument if it has too many columns.
    explicit States(const Series& series);
    /// Throws std::invalid_argument if the embedding is empty or too long, names a column that
    /// is not there, or leaves no state.
    States(const Series& series, Embedding embedding);

    /// The number of states: the length of the series less the span of the delays.
    std::size_t size() const { return size_; }
    /// The number of coordinates.
    std::size_t dimension() const { return embedding_.size(); }
    /// The series that the states look into.
    const Series& series() const { return series_; }
    /// The coordinates, as given.
    const Embedding& embedding() const { return embedding_; }

private:
    Series series_;
    Embedding embedding_;
    std::size_t size_;
};

}  // namespace recflow
