// Bit operations that C++17 lacks.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <cstring>
#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace recflow::detail {

inline std::size_t count_bits(std::uint64_t word) { return std::bitset<64>(word).count(); }

/// The position of the lowest set bit of a word that is not zero.
inline std::size_t lowest_bit(std::uint64_t word) {
#ifdef _MSC_VER
    unsigned long position = 0;
    _BitScanForward64(&position, word);
    return position;
#else
    return static_cast<std::size_t>(__builtin_ctzll(word));
#endif
}

/// The position of the highest set bit of a word that is not zero.
inline std::size_t highest_bit(std::uint64_t word) {
#ifdef _MSC_VER
    unsigned long position = 0;
    _BitScanReverse64(&position, word);
    return position;
#else
    return static_cast<std::size_t>(63 - __builtin_clzll(word));
#endif
}

/// A word with its lowest `count` bits set; all of them from 64 up.
inline std::uint64_t low_bits(std::size_t count) {
    return count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
}

template <class To, class From>
To bit_cast(From from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    std::memcpy(&to, &from, sizeof(To));
    return to;
}

/// Maps consecutive integers to words that pass for random. The constants are SplitMix64's.
inline std::uint64_t scramble(std::uint64_t value) {
    value = (value + 1) * 0x9E3779B97F4A7C15U;
    value = (value ^ (value >> 30U)) * 0xBF58476D1CE4E5B9U;
    value = (value ^ (value >> 27U)) * 0x94D049BB133111EBU;
    return value ^ (value >> 31U);
}

inline std::size_t divide_up(std::size_t value, std::size_t divisor) {
    return (value + divisor - 1) / divisor;
}

}  // namespace recflow::detail
