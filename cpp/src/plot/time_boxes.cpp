#include "plot/time_boxes.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <tuple>
#include <utility>

#include "kernels/kernels.hpp"

namespace recflow::detail {
namespace {

/// The states in a box, and the diagonals in a group.
constexpr std::size_t side = 64;
constexpr std::size_t trials = 16;
/// The groups that are judged in one go.
constexpr std::size_t span = 16;

/// How far apart two intervals are. Rounding is monotonic, so no pair's key, as computed, is below
/// that of these gaps.
double gap_between(double low, double high, double other_low, double other_high) {
    const double wider = std::max(low - other_high, other_low - high);
    return (wider + std::abs(wider)) / 2;
}

std::pair<double, double> interval_of(const Points& points, std::size_t coordinate,
                                      std::size_t box) {
    return interval_in(points.coordinates<double>()[coordinate], box * side,
                       std::min((box + 1) * side, points.size()));
}

}  // namespace

TimeBoxes::TimeBoxes(const Points& points, double threshold, const Job& job)
    : points_(points), key_(points.key_at<double>(threshold)) {
    const std::size_t count = divide_up(points.size(), side);
    if (count < trials) return;
    std::size_t apart = 0;
    for (std::size_t trial = 0; trial < trials; ++trial) {
        const auto gap = [&](std::size_t c) {
            const auto one = interval_of(points, c, scramble(trial) % count);
            const auto other = interval_of(points, c, scramble(trial + trials) % count);
            return gap_between(one.first, one.second, other.first, other.second);
        };
        apart += key_of(points.metric(), points.dimension(), gap) > key_ ? 1U : 0U;
    }
    if (4 * apart < trials) return;
    stride_ = count + span + 2;
    lows_.resize(stride_ * points.dimension());
    highs_.resize(lows_.size());
    for (std::size_t at = 0; at < lows_.size(); ++at) {
        job.poll_at(at);
        std::tie(lows_[at], highs_[at]) = interval_of(points, at / stride_, at % stride_);
    }
}

/// A bit for each group from `first` on that may recur in the 64 rows from `row` on.
std::uint32_t TimeBoxes::near_groups(std::size_t row, std::size_t first) const {
    const Metric metric = points_.metric();
    std::uint32_t near = 0;
    for (std::size_t box = row / side; box * side < row + chunk_rows; ++box) {
        std::array<double, span + 2> keys{};
        for (std::size_t at = box; at < lows_.size(); at += stride_) {
            const double* lows = &lows_[at + first];
            const double* highs = &highs_[at + first];
            for (std::size_t g = 0; g < keys.size(); ++g)
                keys[g] = extend_key(metric, keys[g],
                                     gap_between(lows_[at], highs_[at], lows[g], highs[g]));
        }
        for (std::size_t g = 0; g <= span; ++g) near |= (keys[g] > key_ ? 0U : 1U) << g;
    }
    return near | (near >> 1U);  // a group's cells lie in two boxes
}

void TimeBoxes::keep_near(std::size_t row, const std::vector<Index>& live, std::vector<Index>& near,
                          std::vector<Index>& places) const {
    near.clear();
    places.clear();
    std::size_t judged = 0;  // the end of the groups in `bits`
    std::uint32_t bits = 0;
    for (std::size_t first = 0, last = 0; first < live.size(); first = last) {
        const std::size_t group = live[first] / side;
        const std::size_t next = (group + 1) * side;
        last = std::min(live.size(), first + next - live[first]);
        if (live[last - 1] >= next) {
            last = static_cast<std::size_t>(std::lower_bound(&live[first], &live[last - 1], next) -
                                            live.data());
        }
        if (group >= judged) {
            bits = near_groups(row, group);
            judged = group + span;
        }
        if (((bits >> (group + span - judged)) & 1U) == 0) continue;
        near.insert(near.end(), live.data() + first, live.data() + last);
        places.resize(near.size());
        for (std::size_t place = first; place < last; ++place) {
            places[near.size() - (last - place)] = static_cast<Index>(place);
        }
    }
}

}  // namespace recflow::detail
