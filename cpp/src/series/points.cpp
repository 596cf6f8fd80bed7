#include "series/points.hpp"

#include <limits>

#include "support/require.hpp"

namespace recflow::detail {

Points::Points(const Record& record, const Embedding& embedding, Metric metric, const Job& job,
               std::size_t at_most)
    : record_(&record), metric_(metric) {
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
    double key = distance * distance;
    if (key == infinity) return key;
    while (std::sqrt(key) > distance) key = std::nextafter(key, 0.0);
    while (std::sqrt(std::nextafter(key, infinity)) <= distance) {
        key = std::nextafter(key, infinity);
    }
    return key;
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
