// A fixed pseudo-random sequence of cells.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "series/points.hpp"
#include "support/bits.hpp"

namespace recflow::detail {

/// Scales the low 32 bits of a random word to [0, bound).
inline std::size_t random_below(std::uint64_t random, std::size_t bound) {
    return static_cast<std::size_t>(((random & 0xFFFFFFFFU) * bound) >> 32U);
}

/// Writes the keys of `count` draws from `first` on, or of `first + picks[...]`, and returns their
/// number. Each is a uniform cell of two present states. Keys above `limit` may be left out.
///
/// A draw picks two rows of the series, whatever the embedding, and picks again only where a row
/// is not a present state. All the delays of a scan thus see nearly the same pairs.
inline std::size_t sample_keys(const Points& points, std::uint64_t first, std::size_t count,
                               double* keys, double limit = HUGE_VAL,
                               const std::uint16_t* picks = nullptr) {
    constexpr std::size_t batch = 256;
    const std::size_t rows = points.record().length();
    const std::size_t surely_present = points.has_missing() ? 0 : points.size();
    const auto state = [&](std::uint64_t random) -> std::size_t {
        const std::size_t row = random_below(random, rows);
        if (row < surely_present || (row < points.size() && points.is_present(row))) return row;
        return points.nth_present(random_below(scramble(random), points.present()));
    };
    const Metric metric = points.metric();
    std::uint64_t cells[batch];  // two states each
    double gaps[batch];
    double* next = keys;
    for (std::size_t done = 0; done < count; done += batch) {
        std::size_t left = std::min(batch, count - done);
        for (std::size_t b = 0; b < left; ++b) {
            const std::uint64_t random =
                scramble(first + (picks != nullptr ? picks[done + b] : done + b));
            cells[b] = (std::uint64_t{state(random)} << 32U) | state(random >> 32U);
        }
        // Plain gathers keep many cache misses in flight, which a loop of whole keys would not.
        std::fill_n(next, left, 0.0);
        for (std::size_t c = 0; c < points.dimension(); ++c) {
            const double* values = points.coordinates<double>()[c];
            for (std::size_t b = 0; b < left; ++b)
                gaps[b] = values[cells[b] >> 32U] - values[cells[b] & 0xFFFFFFFFU];
            std::size_t kept = 0;
            for (std::size_t b = 0; b < left; ++b) {
                const double key = extend_key(metric, next[b], gaps[b]);
                next[kept] = key;
                cells[kept] = cells[b];
                kept += key > limit ? 0U : 1U;
            }
            left = kept;
        }
        next += left;
    }
    return static_cast<std::size_t>(next - keys);
}

}  // namespace recflow::detail
