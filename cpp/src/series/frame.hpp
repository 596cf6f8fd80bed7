// The cells of a plot: its rows and columns, and which of them have their states.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "series/points.hpp"

namespace recflow::detail {

/// Rows and columns are both states of one set. In a cross plot y's states come after x's, as
/// columns.
struct Shape {
    std::size_t rows = 0;
    std::size_t first_column = 0;
    std::size_t columns = 0;
    /// Of a plot of states against themselves, whose first column is 0.
    std::optional<std::size_t> theiler;
    /// Such a plot is, unless each row has a radius of its own.
    bool symmetric = false;

    static Shape square(std::size_t size, std::size_t theiler) {
        return {size, 0, size, std::min(theiler, size), true};
    }
    /// One more bit than there are columns, so that every line ends within them.
    std::size_t words() const { return columns / 64 + 1; }
    bool in_window(std::size_t row, std::size_t column) const {
        return theiler && std::max(row, column) - std::min(row, column) <= *theiler;
    }
};

/// A diagonal's place among all of a plot's: `state of the column - row`, less the least of those,
/// which wraps round if it is negative. A symmetric plot has only those of its upper triangle.
inline std::size_t least_diagonal(const Shape& shape) {
    return shape.symmetric ? 0 : shape.first_column + 1 - shape.rows;
}
inline std::size_t diagonals_in(const Shape& shape) {
    return shape.first_column + shape.columns - least_diagonal(shape);
}

class Frame {
public:
    /// A state is present where it is in `points`, and in `more` unless that is null.
    void assign(const Shape& shape, const Points& points, const Points* more, const Job& job);

    const Shape& shape() const { return shape_; }
    bool has_missing() const { return !missing_before_.empty(); }
    bool is_present(std::size_t state) const {
        return !has_missing() ||
               (points_->is_present(state) && (more_ == nullptr || more_->is_present(state)));
    }
    bool has_all_columns(std::size_t from, std::size_t to) const {
        return !has_missing() || missing_before_[from] == missing_before_[to];
    }
    std::size_t present_before(std::size_t column) const {
        return column - (has_missing() ? missing_before_[column] : 0);
    }
    std::size_t present_rows() const;
    /// A bit each.
    const std::vector<std::uint64_t>& present_columns() const { return present_columns_; }

private:
    Shape shape_;
    const Points* points_ = nullptr;
    const Points* more_ = nullptr;
    std::vector<std::uint64_t> present_columns_;
    /// For each column and the end; empty if no state is missing.
    std::vector<Index> missing_before_;
};

}  // namespace recflow::detail
