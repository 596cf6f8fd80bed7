#include "series/points.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "support/require.hpp"

namespace recflow::detail {

void Points::assign(const Record& record, const Embedding& embedding, Metric metric, const Job& job,
                    std::size_t at_most) {
    record_ = &record;
    metric_ = metric;
    diameter_ = 0;
    exact_.clear();
    coarse_.clear();
    rough_.clear();
    present_bits_.clear();
    present_.clear();
    require(
        metric == Metric::euclidean || metric == Metric::chebyshev || metric == Metric::manhattan,
        "unknown metric");
    const Extent extent = extent_of(embedding, record.length(), record.columns());
    size_ = std::min(extent.states, at_most);
    if (size_ == 0) return;
    std::vector<const double*> gappy;
    for (const Coordinate& coordinate : embedding) {
        const std::int64_t offset = coordinate.delay - extent.first_delay;
        exact_.push_back(record.exact(coordinate.column) + offset);
        coarse_.push_back(record.coarse(coordinate.column) + offset);
        rough_.push_back(record.rough(coordinate.column) + offset);
        if (record.has_missing(coordinate.column)) gappy.push_back(exact_.back());
    }
    const auto range = [&](std::size_t c) { return record.range(embedding[c].column); };
    diameter_ = distance_of(metric, key_of(metric, dimension(), range));
    if (!gappy.empty()) find_present(gappy, job);
}

Points Points::window(std::size_t first, std::size_t size, const Job& job) const {
    Points part;
    part.record_ = record_;
    part.metric_ = metric_;
    part.size_ = size;
    part.diameter_ = diameter_;
    for (std::size_t c = 0; c < dimension(); ++c) {
        part.exact_.push_back(exact_[c] + first);
        part.coarse_.push_back(coarse_[c] + first);
        part.rough_.push_back(rough_[c] + first);
    }
    if (has_missing()) part.find_present(part.exact_, job);
    return part;
}

std::vector<std::size_t> Points::columns() const {
    std::vector<std::size_t> used;
    for (std::size_t c = 0; c < record_->columns(); ++c) {
        const auto reads = [&](const double* first) {
            return first >= record_->exact(c) && first < record_->exact(c) + record_->length();
        };
        if (std::any_of(exact_.begin(), exact_.end(), reads)) used.push_back(c);
    }
    return used;
}

std::uint64_t cells_beyond(const Points& points, std::size_t theiler) {
    const std::uint64_t side = points.size() - std::min(theiler, points.size());
    if (!points.has_missing()) return side * (side - 1) / 2;
    std::uint64_t cells = 0;
    std::uint64_t earlier = 0;
    for (std::size_t j = theiler + 1; j < points.size(); ++j) {
        earlier += points.is_present(j - theiler - 1) ? 1U : 0U;
        cells += points.is_present(j) ? earlier : 0;
    }
    return cells;
}

void Points::find_present(const std::vector<const double*>& gappy, const Job& job) {
    present_bits_.assign(size_ / 64 + 2, 0);
    present_.reserve(size_);
    for (std::size_t i = 0; i < size_; ++i) {
        job.poll_at(i);
        const auto lacks = [i](const double* values) { return std::isnan(values[i]); };
        if (std::any_of(gappy.begin(), gappy.end(), lacks)) continue;
        present_bits_[i / 64] |= std::uint64_t{1} << (i % 64);
        present_.push_back(static_cast<Index>(i));
    }
}

template <>
double Points::key_at<double>(double distance) const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (distance < 0) return -1;
    if (metric_ != Metric::euclidean) return distance;
    const double key = distance * distance;
    if (key == infinity) return key;
    // Doubles that are not negative are ordered as their bits are.
    auto bits = bit_cast<std::uint64_t>(key);
    while (std::sqrt(bit_cast<double>(bits)) > distance) --bits;
    while (std::sqrt(bit_cast<double>(bits + 1)) <= distance) ++bits;
    return bit_cast<double>(bits);
}

template <>
float Points::key_at<float>(double distance) const {
    if (distance < 0) return -1;
    const double scaled = std::min(distance * record_->coarse_scale(), 0x1p40);
    return static_cast<float>(metric_ == Metric::euclidean ? scaled * scaled : scaled);
}

double Points::coarse_error(double distance) const {
    // Rounding the two centred states moves their distance by at most 2^-24 of the diameter.
    // The differences, the sum and key_at() each round relatively. The last term covers
    // underflow. Each term is doubled.
    const auto roundings = static_cast<double>(dimension() + 3);
    return 0x1p-23 * (diameter_ + roundings * distance) + 0x1p-55 / record_->coarse_scale();
}

std::optional<std::int16_t> Points::rough_limit(double distance) const {
    // Each difference is off by about one step at most, and dropping the low half of a square only
    // lowers a key.
    const auto coordinates = static_cast<double>(dimension());
    const double steps = distance * record_->rough_scale() + coordinates + 1;
    const double key = metric_ == Metric::euclidean ? steps * steps / 65536 : steps;
    if (key < 8 * coordinates || key > 16000) return std::nullopt;
    return static_cast<std::int16_t>(key);
}

}  // namespace recflow::detail
