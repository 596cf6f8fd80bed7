// The exact distances from one state to a run of others.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "kernels/dispatch.hpp"
#include "series/points.hpp"
#include "support/mean.hpp"

namespace recflow::detail {

/// Calls `take(first, distances, count)` for one piece after another of the states from `first` to
/// before `last`. A distance to or from a missing state is NaN.
template <class Take>
void distances_from(const Points& points, std::size_t state, std::size_t first, std::size_t last,
                    const Take& take) {
    constexpr std::size_t piece = 512;
    std::array<double, piece> keys;
    const auto row_keys = kernels_for<double>(points.metric()).row_keys;
    for (; first < last; first += piece) {
        const std::size_t count = std::min(piece, last - first);
        row_keys({points.coordinates<double>(), points.dimension(), state, first, count},
                 keys.data());
        if (points.metric() == Metric::euclidean) {
            for (std::size_t k = 0; k < count; ++k) keys[k] = std::sqrt(keys[k]);
        }
        for (std::size_t k = 0; points.has_missing() && k < count; ++k) {
            if (!points.is_present(state) || !points.is_present(first + k)) keys[k] = std::nan("");
        }
        take(first, keys.data(), count);
    }
}

/// Of the values that are not NaN, in four sums side by side.
inline Mean sum_of(const double* values, std::size_t count, bool may_lack) {
    Mean all;
    std::array<double, 4> sums{};
    std::size_t k = 0;
    for (; !may_lack && k + sums.size() <= count; k += sums.size()) {
        for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += values[k + lane];
    }
    all.add(Mean{(sums[0] + sums[1]) + (sums[2] + sums[3]), static_cast<double>(k)});
    for (; k < count; ++k) all.add(values[k]);
    return all;
}

inline Mean sum_of_distances(const Points& points, std::size_t state, std::size_t first,
                             std::size_t last) {
    Mean all;
    distances_from(points, state, first, last,
                   [&](std::size_t, const double* values, std::size_t count) {
                       all.add(sum_of(values, count, points.has_missing()));
                   });
    return all;
}

}  // namespace recflow::detail
