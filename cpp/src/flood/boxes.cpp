#include "flood/boxes.hpp"

#include "kernels/kernels.hpp"

namespace recflow::detail {
namespace {

/// The states in a box, and the diagonals in a group.
constexpr std::size_t side = 64;
constexpr std::size_t trials = 16;

}  // namespace

TimeBoxes::TimeBoxes(const Points& points, double threshold, const Job& job)
    : points_(points),
      key_(points.key_at<double>(threshold)),
      count_(divide_up(points.size(), side)) {
    if (count_ < trials) return;
    const std::size_t width = 2 * points.dimension();
    std::vector<double> pair(2 * width);
    std::size_t apart = 0;
    for (std::size_t trial = 0; trial < trials; ++trial) {
        bound(scramble(trial) % count_, pair.data());
        bound(scramble(trial + trials) % count_, &pair[width]);
        apart += are_apart(pair.data(), &pair[width]) ? 1U : 0U;
    }
    if (4 * apart < trials) return;
    bounds_.resize(count_ * width);
    for (std::size_t box = 0; box < count_; ++box) {
        job.poll_at(box);
        bound(box, &bounds_[box * width]);
    }
}

/// Missing values fail every comparison, and so are passed over.
void TimeBoxes::bound(std::size_t box, double* bounds) const {
    const std::size_t last = std::min((box + 1) * side, points_.size());
    for (std::size_t c = 0; c < points_.dimension(); ++c) {
        const double* values = points_.coordinates<double>()[c];
        double low = HUGE_VAL;
        double high = -HUGE_VAL;
        for (std::size_t i = box * side; i < last; ++i) {
            low = values[i] < low ? values[i] : low;
            high = values[i] > high ? values[i] : high;
        }
        bounds[2 * c] = low;
        bounds[2 * c + 1] = high;
    }
}

/// Rounding is monotonic, so no pair's key, as computed, is below that of the gaps.
bool TimeBoxes::are_apart(const double* first, const double* second) const {
    const auto gap = [&](std::size_t c) {
        const double wider =
            std::max(first[2 * c] - second[2 * c + 1], second[2 * c] - first[2 * c + 1]);
        return (wider + std::abs(wider)) / 2;
    };
    return key_of(points_.metric(), points_.dimension(), gap) > key_;
}

bool TimeBoxes::clears(std::size_t row, std::size_t group) const {
    const std::size_t width = 2 * points_.dimension();
    for (std::size_t box = row / side; box * side < row + chunk_rows; ++box) {
        for (std::size_t other = box + group; other < std::min(box + group + 2, count_); ++other) {
            if (!are_apart(&bounds_[box * width], &bounds_[other * width])) return false;
        }
    }
    return true;
}

void TimeBoxes::keep_near(std::size_t row, const std::vector<Index>& live, std::vector<Index>& near,
                          std::vector<Index>& places) const {
    near.clear();
    places.clear();
    for (std::size_t first = 0, last = 0; first < live.size(); first = last) {
        const std::size_t group = live[first] / side;
        const std::size_t next = (group + 1) * side;
        last = std::min(live.size(), first + next - live[first]);
        if (live[last - 1] >= next) {
            last = static_cast<std::size_t>(std::lower_bound(&live[first], &live[last - 1], next) -
                                            live.data());
        }
        if (clears(row, group)) continue;
        near.insert(near.end(), live.data() + first, live.data() + last);
        places.resize(near.size());
        for (std::size_t place = first; place < last; ++place) {
            places[near.size() - (last - place)] = static_cast<Index>(place);
        }
    }
}

}  // namespace recflow::detail
