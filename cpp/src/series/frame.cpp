#include "series/frame.hpp"

namespace recflow::detail {

void Frame::assign(const Shape& shape, const Points& points, const Points* more, const Job& job) {
    shape_ = shape;
    points_ = &points;
    more_ = more;
    present_columns_.assign(shape.words(), 0);
    for (std::size_t w = 0; 64 * w < shape.columns; ++w) {
        const std::size_t first = shape.first_column + 64 * w;
        present_columns_[w] = low_bits(shape.columns - 64 * w) & points.present_cells(first, 0);
        if (more != nullptr) present_columns_[w] &= more->present_cells(first, 0);
    }
    missing_before_.clear();
    if (!points.has_missing() && (more == nullptr || !more->has_missing())) return;
    missing_before_.resize(shape.columns + 1);
    for (std::size_t j = 0; j < shape.columns; ++j) {
        job.poll_at(j);
        missing_before_[j + 1] =
            missing_before_[j] + (is_present(shape.first_column + j) ? 0U : 1U);
    }
}

std::size_t Frame::present_rows() const {
    const std::size_t columns = present_before(shape_.columns);
    return shape_.theiler ? columns : points_->present() - columns;
}

}  // namespace recflow::detail
