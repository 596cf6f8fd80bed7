// The kernels for plots that stay in the cache. As in generic.hpp, everything has internal linkage.
#pragma once

#include "generic_bitmaps.hpp"
#include "generic_bits.hpp"
#include "kernels.hpp"
#include "unroll.hpp"

namespace recflow::detail {
namespace {

#if defined(__AVX2__) && !defined(__AVX512F__)
/// For each mask of eight lanes, the lanes that are set, a byte each.
struct Packings {
    std::uint64_t of[256] = {};
    constexpr Packings() {
        for (unsigned mask = 0; mask < 256; ++mask) {
            for (unsigned lane = 8; lane-- > 0;) {
                if (((mask >> lane) & 1U) != 0) of[mask] = (of[mask] << 8U) | lane;
            }
        }
    }
};
constexpr Packings packings;
#endif

/// Stores the keys of some lanes side by side, and `first + lane` for each. It may write a whole
/// vector. Returns their number.
inline std::size_t pack(Lanes<float>::Vector keys, std::uint32_t lanes, std::uint32_t first,
                        float* kept, std::uint32_t* cells) {
#ifdef __AVX512F__
    _mm512_storeu_ps(kept, _mm512_maskz_compress_ps(static_cast<__mmask16>(lanes), keys));
    return list_group(lanes, first, cells);
#elif defined(__AVX2__)
    const __m256i order =
        _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(static_cast<long long>(packings.of[lanes])));
    _mm256_storeu_ps(kept, _mm256_permutevar8x32_ps(keys, order));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(cells),
                        _mm256_add_epi32(order, _mm256_set1_epi32(static_cast<int>(first))));
    return ones_in(lanes);
#else
    if (lanes == 0) return 0;
    float all[Lanes<float>::width];
    Lanes<float>::store(all, keys);
    std::size_t count = 0;
    for (std::uint32_t lane = 0; lane < Lanes<float>::width; ++lane) {
        kept[count] = all[lane];
        cells[count] = first + lane;
        count += (lanes >> lane) & 1U;
    }
    return count;
#endif
}

/// `G` is a Generic<float, metric>. A `fixed` dimension, if not zero, lets the columns stay in
/// registers.
template <class G, std::size_t fixed>
Sifted sift_in(const Sieve& sieve) {
    using L = Lanes<float>;
    const Sieve s = sieve;
    const std::size_t dimension = fixed != 0 ? fixed : s.dimension;
    const L::Vector low = L::fill(s.bracket.low);
    const L::Vector high = L::fill(s.bracket.high);
    Sifted found{0, 0};
    for (std::size_t column = 0; column < s.columns; column += L::width) {
        const float* others = s.values + s.first_column + column;
        L::Vector held[fixed + 1];
        for (std::size_t c = 0; c != fixed; ++c) held[c] = L::load(others + c * s.stride);
        const auto four_rows = [&](std::size_t row, const auto& allowed) {
            L::Vector keys[rows_together];
            G::keys_of(keys, dimension, [&](std::size_t c, std::size_t r) {
                return L::sub(fixed != 0 ? held[c] : L::load(others + c * s.stride),
                              L::fill(s.values[c * s.stride + row + r]));
            });
            RECFLOW_UNROLL
            for (std::size_t r = 0; r < rows_together; ++r) {
                const std::uint32_t below = allowed(row + r, L::at_most(keys[r], low));
                const std::uint32_t inside = allowed(row + r, L::at_most(keys[r], high)) ^ below;
                const std::size_t cell = ((row + r) << s.shift) + column;
                unsigned char* byte = s.bits + cell / 8;
                byte[0] =
                    static_cast<unsigned char>(L::width < 8 ? byte[0] | below << cell % 8 : below);
                if (L::width > 8) byte[1] = static_cast<unsigned char>(below >> 8U);
                found.below += ones_in(below);
                found.inside += pack(keys[r], inside, static_cast<std::uint32_t>(cell),
                                     s.keys + found.inside, s.cells + found.inside);
            }
        };
        // Rows before `whole` meet all these columns, and those from `some` on meet none.
        const auto rows_before = [&](std::size_t end) {
            const std::size_t rows = s.skip == 0 ? s.rows : end < s.skip ? 0 : end - s.skip;
            return rows < s.rows ? rows : s.rows;
        };
        const std::size_t whole = rows_before(column + 1);
        const std::size_t some = rows_before(column + L::width);
        std::size_t row = 0;
        for (; row + rows_together <= whole; row += rows_together) {
            four_rows(row, [](std::size_t, std::uint32_t lanes) { return lanes; });
        }
        for (; row < some; row += rows_together) {
            four_rows(row, [&](std::size_t at, std::uint32_t lanes) {
                const std::size_t early =
                    s.skip != 0 && at + s.skip > column ? at + s.skip - column : 0;
                return lanes >> early << early;
            });
        }
    }
    return found;
}

template <class G>
Sifted sift(const Sieve& sieve) {
    if (sieve.dimension == 2) return sift_in<G, 2>(sieve);
    return sieve.dimension == 3 ? sift_in<G, 3>(sieve) : sift_in<G, 0>(sieve);
}

inline std::size_t count_within(const float* keys, std::size_t count, float limit) {
    using L = Lanes<float>;
    const L::Vector bound = L::fill(limit);
    std::size_t within = 0;
    for (std::size_t k = 0; k < count; k += fan) {
        std::uint32_t lanes = 0;
        RECFLOW_UNROLL
        for (std::size_t lane = 0; lane < fan; lane += L::width)
            lanes |= L::at_most(L::load(keys + k + lane), bound) << lane;
        within += ones_in(lanes);
    }
    return within;
}

inline std::size_t list_within(const float* keys, std::size_t count, float limit, float* kept,
                               std::uint32_t* places) {
    using L = Lanes<float>;
    std::size_t size = 0;
    for (std::size_t k = 0; k < count; k += L::width) {
        const L::Vector some = L::load(keys + k);
        size += pack(some, L::at_most(some, L::fill(limit)), static_cast<std::uint32_t>(k),
                     kept + size, places + size);
    }
    return size;
}

inline void bits_within(const double* keys, std::size_t words, double limit, std::uint64_t* bits) {
    using L = Lanes<double>;
    const L::Vector bound = L::fill(limit);
    for (std::size_t w = 0; w < words; ++w) {
        std::uint64_t word = 0;
        RECFLOW_UNROLL
        for (std::size_t lane = 0; lane < 64; lane += L::width)
            word |= std::uint64_t{L::at_most(L::load(keys + 64 * w + lane), bound)} << lane;
        bits[w] = word;
    }
}

/// Swaps the corners of each square of `2 * half` bits (Warren, Hacker's Delight, section 7-3).
template <std::size_t half>
void transpose(std::uint64_t (&block)[64], std::uint64_t mask) {
    for (std::size_t first = 0; first < 64; first += 2 * half) {
        for (std::size_t r = first; r < first + half; ++r) {
            const std::uint64_t swapped = ((block[r] >> half) ^ block[r + half]) & mask;
            block[r] ^= swapped << half;
            block[r + half] ^= swapped;
        }
    }
    if constexpr (half > 1) transpose<half / 2>(block, mask ^ (mask << (half / 2)));
}

inline void mirror(std::uint64_t* bits, std::size_t blocks, std::size_t words) {
    for (std::size_t down = 0; down < blocks; ++down) {
        for (std::size_t across = down; across < blocks; ++across) {
            std::uint64_t block[64];
            for (std::size_t r = 0; r < 64; ++r) block[r] = bits[(64 * down + r) * words + across];
            transpose<32>(block, 0xFFFFFFFFU);
            for (std::size_t r = 0; r < 64; ++r) bits[(64 * across + r) * words + down] |= block[r];
        }
    }
}

inline std::uint64_t flood_band(const Band& band) {
    const Band b = band;
    std::uint64_t flooded = 0;
    std::uint64_t any = 1;
    for (std::size_t row = b.top; row < b.bottom && any != 0; ++row) {
        const std::uint64_t* blocked = b.bits + row * b.stride;
        std::uint64_t cells = 0;
        std::uint64_t carry = any = 0;
        for (std::size_t w = row / 64; w < b.words; ++w) {
            const std::uint64_t wet = b.front[w] & ~blocked[w];
            cells += ones_in(wet & b.present[w]);
            b.front[w] = (wet << 1U) | carry;
            carry = wet >> 63U;
            any |= wet;
        }
        flooded += ((b.present[row / 64] >> row % 64) & 1U) != 0 ? cells : 0;
    }
    return flooded;
}

inline std::uint64_t shared_bits(const std::uint64_t* dense, const std::uint32_t* places,
                                 const std::uint64_t* words, std::size_t count) {
    std::uint64_t shared = 0;
    for (std::size_t k = 0; k < count; ++k) shared += ones_in(dense[places[k]] & words[k]);
    return shared;
}

constexpr BitKernels bit_kernels() noexcept {
    return {&list_changes, &count_within, &list_within, &bits_within,
            &mirror,       &flood_band,   &shared_bits, &list_marked};
}

}  // namespace
}  // namespace recflow::detail
