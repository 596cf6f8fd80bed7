// The states of one embedding, as pointers into a Record, with their metric.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <vector>

#include "recflow/metric.hpp"
#include "series/record.hpp"
#include "support/bits.hpp"

namespace recflow::detail {

/// The index of a state. max_samples fits.
using Index = std::uint32_t;

/// A key orders pairs as their distance does: it is the sum of squares for the Euclidean metric
/// and the distance itself for the others. This takes in one more coordinate.
inline double extend_key(Metric metric, double key, double difference) {
    if (metric == Metric::euclidean) return key + difference * difference;
    if (metric == Metric::manhattan) return key + std::abs(difference);
    return std::max(key, std::abs(difference));
}

/// The key of a pair whose difference in coordinate c is `difference(c)`.
template <class Difference>
double key_of(Metric metric, std::size_t dimension, const Difference& difference) {
    double key = 0;
    for (std::size_t c = 0; c < dimension; ++c) key = extend_key(metric, key, difference(c));
    return key;
}

inline double distance_of(Metric metric, double key) {
    return metric == Metric::euclidean ? std::sqrt(key) : key;
}

class Points {
public:
    /// With `at_most`, only that many states from the start.
    Points(const Record& record, const Embedding& embedding, Metric metric, const Job& job,
           std::size_t at_most = max_samples) {
        assign(record, embedding, metric, job, at_most);
    }
    Points() = default;
    /// Takes other states into the same buffers.
    void assign(const Record& record, const Embedding& embedding, Metric metric, const Job& job,
                std::size_t at_most = max_samples);

    /// The same states, present or missing as before, with only their first coordinates.
    Points leading(std::size_t dimension) const {
        Points fewer = *this;
        fewer.exact_.resize(dimension);
        fewer.coarse_.resize(dimension);
        fewer.rough_.resize(dimension);
        return fewer;
    }

    /// The states from `first` on, `size` of them.
    Points window(std::size_t first, std::size_t size, const Job& job) const;

    const Record& record() const { return *record_; }
    Metric metric() const { return metric_; }
    std::size_t size() const { return size_; }
    std::size_t dimension() const { return exact_.size(); }

    /// Those of the record that the states read, in ascending order.
    std::vector<std::size_t> columns() const;

    /// One pointer a coordinate, to its value in state 0; T is double, float or std::int16_t.
    template <class T>
    const T* const* coordinates() const {
        if constexpr (std::is_same_v<T, float>) {
            return coarse_.data();
        } else if constexpr (std::is_same_v<T, std::int16_t>) {
            return rough_.data();
        } else {
            return exact_.data();
        }
    }

    /// No distance is larger.
    double diameter() const { return diameter_; }

    /// The number of states that hold no missing value.
    std::size_t present() const { return has_missing() ? present_.size() : size_; }
    bool has_missing() const { return !present_bits_.empty(); }
    bool is_present(std::size_t i) const {
        return !has_missing() || ((present_bits_[i / 64] >> (i % 64)) & 1U) != 0;
    }
    Index nth_present(std::size_t rank) const {
        return has_missing() ? present_[rank] : static_cast<Index>(rank);
    }
    std::size_t present_before(std::size_t i) const {
        if (!has_missing()) return i;
        return static_cast<std::size_t>(std::lower_bound(present_.begin(), present_.end(), i) -
                                        present_.begin());
    }
    /// Bit r says that cell (row + r, row + r + k) is in the plot and has both its states.
    /// The cell at `row` must be in the plot.
    std::uint64_t present_cells(std::size_t row, std::size_t k) const {
        if (!has_missing()) return low_bits(size_ - k - row);
        const auto from = [&](std::size_t i) {
            const std::uint64_t next = (present_bits_[i / 64 + 1] << 1U) << (63 - i % 64);
            return (present_bits_[i / 64] >> (i % 64)) | next;
        };
        return from(row) & from(row + k);
    }

    /// Both states must be present.
    double key(std::size_t i, std::size_t j) const {
        return key_of(metric_, dimension(),
                      [&](std::size_t c) { return exact_[c][i] - exact_[c][j]; });
    }
    double distance(std::size_t i, std::size_t j) const { return distance_of(metric_, key(i, j)); }

    /// The key in T's arithmetic that stands for a distance. For double it is the largest key
    /// whose distance is within it, so that comparing keys is comparing distances.
    template <class T>
    T key_at(double distance) const;

    /// A bound on how far float32 arithmetic can move a distance of about this size.
    double coarse_error(double distance) const;

    /// A 16-bit key that no pair within the distance exceeds; empty if too many others would pass.
    std::optional<std::int16_t> rough_limit(double distance) const;

private:
    void find_present(const std::vector<const double*>& gappy, const Job& job);

    const Record* record_ = nullptr;
    Metric metric_ = Metric::euclidean;
    std::size_t size_ = 0;
    std::vector<const double*> exact_;
    std::vector<const float*> coarse_;
    std::vector<const std::int16_t*> rough_;
    double diameter_ = 0;
    std::vector<std::uint64_t> present_bits_;
    std::vector<Index> present_;
};

/// The cells beyond the Theiler window, in one triangle, that have both their states.
std::uint64_t cells_beyond(const Points& points, std::size_t theiler);

template <>
double Points::key_at<double>(double distance) const;
template <>
float Points::key_at<float>(double distance) const;

}  // namespace recflow::detail
