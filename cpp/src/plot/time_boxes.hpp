// In a finely sampled or trending series, two stretches of time whose bounding boxes lie further
// apart than the threshold clear many diagonals at once.
#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "series/points.hpp"

namespace recflow::detail {

/// The least and the greatest of the values from `first` to before `last`. Missing ones fail every
/// comparison, and so are passed over. An empty interval is far from all.
template <class T>
std::pair<T, T> interval_in(const T* values, std::size_t first, std::size_t last) {
    T low = std::numeric_limits<T>::infinity();
    T high = -low;
    for (std::size_t i = first; i < last; ++i) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
    }
    return {low, high};
}

class TimeBoxes {
public:
    /// Builds nothing unless a sample of boxes shows that enough of them are far apart.
    TimeBoxes(const Points& points, double threshold, const Job& job);

    bool are_useful() const { return !lows_.empty(); }

    /// Of the ascending diagonals in `live`, lists those that may recur in the 64 rows from `row`
    /// on, and their places.
    void keep_near(std::size_t row, const std::vector<Index>& live, std::vector<Index>& near,
                   std::vector<Index>& places) const;

private:
    std::uint32_t near_groups(std::size_t row, std::size_t first) const;

    const Points& points_;
    double key_;
    std::size_t stride_ = 0;  ///< The boxes, with empty ones after the end.
    /// The least and the greatest value in each box, one coordinate after another.
    std::vector<double> lows_;
    std::vector<double> highs_;
};

}  // namespace recflow::detail
