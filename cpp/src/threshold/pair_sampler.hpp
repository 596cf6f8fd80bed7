// A fixed pseudo-random sequence of cells.
#pragma once

#include <cstddef>
#include <cstdint>

#include "series/points.hpp"
#include "support/bits.hpp"

namespace recflow::detail {

/// Scales the low 32 bits of a random word to [0, bound).
inline std::size_t random_below(std::uint64_t random, std::size_t bound) {
    return static_cast<std::size_t>(((random & 0xFFFFFFFFU) * bound) >> 32U);
}

/// Writes the keys of draws [first, first + count), each a uniform cell of two present states.
///
/// A draw picks two rows of the series, whatever the embedding, and picks again only where a row
/// is not a present state. All the delays of a scan thus see nearly the same pairs.
inline void sample_keys(const Points& points, std::uint64_t first, std::size_t count,
                        double* keys) {
    constexpr std::size_t batch = 128;
    const std::size_t rows = points.record().length();
    const auto state = [&](std::uint64_t random) -> std::size_t {
        const std::size_t row = random_below(random, rows);
        if (row < points.size() && points.is_present(row)) return row;
        return points.nth_present(random_below(scramble(random), points.present()));
    };
    std::size_t i[batch];
    std::size_t j[batch];
    double gaps[batch];
    for (std::size_t done = 0; done < count; done += batch) {
        const std::size_t now = std::min(batch, count - done);
        for (std::size_t b = 0; b < now; ++b) {
            const std::uint64_t random = scramble(first + done + b);
            i[b] = state(random);
            j[b] = state(random >> 32U);
        }
        // Plain gathers keep many cache misses in flight, which a loop of whole keys would not.
        std::fill_n(keys + done, now, 0.0);
        for (std::size_t c = 0; c < points.dimension(); ++c) {
            const double* values = points.coordinates<double>()[c];
            for (std::size_t b = 0; b < now; ++b) gaps[b] = values[i[b]] - values[j[b]];
            for (std::size_t b = 0; b < now; ++b) {
                keys[done + b] = extend_key(points.metric(), keys[done + b], gaps[b]);
            }
        }
    }
}

}  // namespace recflow::detail
