// From bits to lists of their places, without a branch for each. As in generic.hpp, everything has
// internal linkage.
#pragma once

#include "kernels.hpp"
#include "unroll.hpp"

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace recflow::detail {
namespace {

inline std::size_t ones_in(std::uint64_t word) {
#if defined(__POPCNT__) || (defined(__GNUC__) && defined(__aarch64__))
    return static_cast<std::size_t>(__builtin_popcountll(word));
#else
    word -= (word >> 1U) & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + ((word >> 2U) & 0x3333333333333333U);
    return (((word + (word >> 4U)) & 0x0F0F0F0F0F0F0F0FU) * 0x0101010101010101U) >> 56U;
#endif
}

/// Any place, for a word of 0.
inline std::uint32_t first_one(std::uint64_t word) {
#ifdef _MSC_VER
    unsigned long place = 0;
    _BitScanForward64(&place, word);
    return place;
#elif defined(__BMI__)
    return static_cast<std::uint32_t>(_tzcnt_u64(word));
#else
    return static_cast<std::uint32_t>(__builtin_ctzll(word | (std::uint64_t{1} << 63U)));
#endif
}

/// Writes `stride` places at a time, whether there are so many or not.
template <std::size_t stride>
std::size_t list_word(std::uint64_t word, std::uint32_t first, std::uint32_t* places) {
    const std::size_t count = ones_in(word);
    do {
        RECFLOW_UNROLL
        for (std::size_t k = 0; k < stride; ++k) {
            places[k] = first + first_one(word);
            word &= word - 1;
        }
        places += stride;
    } while (word != 0);
    return count;
}

/// For `fan` bits.
inline std::size_t list_group(std::uint32_t bits, std::uint32_t first, std::uint32_t* places) {
#ifdef __AVX512F__
    const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m512i all = _mm512_add_epi32(lanes, _mm512_set1_epi32(static_cast<int>(first)));
    _mm512_storeu_si512(places, _mm512_maskz_compress_epi32(static_cast<__mmask16>(bits), all));
    return ones_in(bits);
#else
    return list_word<6>(bits, first, places);
#endif
}

/// Lists the words that are not 0, of which there may be `fan` more than `count` to read.
inline std::size_t list_used(const std::uint64_t* words, std::size_t count, std::uint32_t* used) {
    std::size_t kept = 0;
#ifdef __AVX512F__
    for (std::uint32_t w = 0; w < count; w += fan) {
        const __m512i low = _mm512_loadu_si512(words + w);
        const __m512i high = _mm512_loadu_si512(words + w + 8);
        kept += list_group(
            _mm512_kunpackb(_mm512_test_epi64_mask(high, high), _mm512_test_epi64_mask(low, low)),
            w, used + kept);
    }
#else
    for (std::uint32_t w = 0; w < count; ++w) {
        used[kept] = w;
        kept += words[w] != 0 ? 1U : 0U;
    }
#endif
    return kept;
}

template <std::size_t stride>
std::size_t list_words(const std::uint64_t* words, const std::uint32_t* used, std::size_t count,
                       std::uint32_t first, std::uint32_t* places) {
    std::uint32_t* next = places;
    for (std::size_t k = 0; k < count; ++k)
        next += list_word<stride>(words[used[k]], first + 64 * used[k], next);
    return static_cast<std::size_t>(next - places);
}

inline std::size_t list_changes(const Changes& changes, std::uint32_t* places) {
    const Changes c = changes;
    std::uint64_t marks[most_groups / 4 + fan];
    std::uint32_t used[most_groups / 4 + fan];
    const std::uint64_t* earlier = c.others - 1;
    for (std::size_t w = 0; w < c.count; ++w) {
        const std::uint64_t moved = (c.others[w] << 1U) | (earlier[w] >> 63U);
        marks[w] = (c.words[w] & ~moved & c.if_set) | (~c.words[w] & moved & c.if_clear);
    }
    for (std::size_t w = 0; w < fan; ++w) marks[c.count + w] = 0;
    marks[0] &= c.first_mask;
    const std::size_t count = list_used(marks, c.count, used);
    if (4 * c.expected <= 9 * count) return list_words<2>(marks, used, count, c.first, places);
    return c.expected < 3 * count ? list_words<4>(marks, used, count, c.first, places)
                                  : list_words<8>(marks, used, count, c.first, places);
}

}  // namespace
}  // namespace recflow::detail
