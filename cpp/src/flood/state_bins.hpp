// Sorts the states into small boxes, so that one bitmap can stand for all the rows of a box.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "series/points.hpp"
#include "support/buffer.hpp"

namespace recflow::detail {

/// The bins are the leaves of a k-d tree over a sample of the states. T is float or double.
template <class T>
class StateBins {
public:
    /// Some state must be present.
    StateBins(const Points& points, double threshold, std::size_t most_bins, Job job);

    std::size_t size() const { return size_; }
    /// For each coordinate, the least and then the greatest value among the bin's states.
    const T* box(std::size_t bin) const { return &boxes_[2 * dimension_ * bin]; }

    /// The bin of each state from this one on, up to a chunk of rows past the end.
    const std::int16_t* from(std::size_t state) const { return &bins_[state]; }
    /// In place of a bin, for a state that is missing or past the end.
    std::int16_t absent() const { return static_cast<std::int16_t>(size_); }
    /// The same for a state so far from the sample that it would spoil its bin's box.
    std::int16_t stray() const { return static_cast<std::int16_t>(size_ + 1); }

private:
    std::size_t dimension_;
    std::size_t size_ = 0;
    std::vector<T> boxes_;
    Buffer<std::int16_t> bins_;
};

extern template class StateBins<float>;
extern template class StateBins<double>;

}  // namespace recflow::detail
