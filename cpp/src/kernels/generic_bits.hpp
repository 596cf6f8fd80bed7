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

template <std::size_t stride>
std::size_t list_bits_by(const std::uint64_t* words, std::size_t count, std::uint32_t first,
                         std::uint32_t* places) {
    constexpr std::uint32_t batch = 256;
    std::size_t listed = 0;
    for (; count > 0; words += batch, first += 64 * batch) {
        const std::size_t some = count < batch ? count : batch;
        std::uint32_t used[batch];
        std::size_t kept = 0;
        for (std::uint32_t w = 0; w < some; ++w) {
            used[kept] = w;
            kept += words[w] != 0 ? 1U : 0U;
        }
        for (std::size_t k = 0; k < kept; ++k)
            listed += list_word<stride>(words[used[k]], first + 64 * used[k], places + listed);
        if ((count -= some) == 0) break;
    }
    return listed;
}

inline std::size_t list_bits(const std::uint64_t* words, std::size_t count, std::uint32_t first,
                             std::size_t expected, std::uint32_t* places) {
    if (4 * expected < count) return list_bits_by<2>(words, count, first, places);
    return expected < 2 * count ? list_bits_by<4>(words, count, first, places)
                                : list_bits_by<8>(words, count, first, places);
}

}  // namespace
}  // namespace recflow::detail
