// From the bitmaps of some rows to the diagonals that they mark. As in generic.hpp, everything has
// internal linkage.
#pragma once

#include "generic_bits.hpp"
#include "kernels.hpp"
#include "unroll.hpp"

namespace recflow::detail {
namespace {

/// Row r's bitmap is moved down by r bits, so that the cells of a diagonal fall on one bit. Whole
/// bytes of that come free with the address. So rows that are equal modulo 8 are combined first,
/// and shifted once; what leaves a word then is gathered apart, and joins the word before.
inline std::size_t list_marked(const SlabChunk& chunk, std::uint32_t* diagonals) {
    using L = Lanes<std::uint64_t>;
    constexpr std::size_t together = 4;
    const SlabChunk s = chunk;
    std::uint64_t marks[slab_words];
    std::uint64_t spilt[slab_words + 1];
    spilt[slab_words] = 0;
    for (std::size_t first = 0; first < slab_words; first += together * L::width) {
        const auto* bytes = reinterpret_cast<const std::uint8_t*>(s.bitmaps + first);
        L::Vector low[together];
        L::Vector high[together];
        RECFLOW_UNROLL
        for (std::size_t v = 0; v < together; ++v) low[v] = high[v] = L::zero();
        for (int shift = 0; shift < 8; ++shift) {
            const std::int16_t* rows = s.rows + shift;
            L::Vector any[together];
            RECFLOW_UNROLL
            for (std::size_t v = 0; v < together; ++v) any[v] = L::zero();
            RECFLOW_UNROLL
            for (std::size_t byte = 0; byte < chunk_rows / 8; ++byte) {
                const std::uint8_t* bitmap =
                    bytes + 8 * slab_words * static_cast<std::size_t>(rows[8 * byte]) + byte;
                RECFLOW_UNROLL
                for (std::size_t v = 0; v < together; ++v)
                    any[v] = L::either(any[v], L::load_bytes(bitmap + 8 * L::width * v));
            }
            RECFLOW_UNROLL
            for (std::size_t v = 0; v < together; ++v) {
                low[v] = L::either(low[v], L::shift_down(any[v], shift));
                high[v] = L::either(high[v], L::shift_up(L::shift_up(any[v], 1), 63 - shift));
            }
        }
        RECFLOW_UNROLL
        for (std::size_t v = 0; v < together; ++v) {
            L::store(marks + first + v * L::width, low[v]);
            L::store(spilt + first + v * L::width, high[v]);
        }
    }
    for (std::size_t w = 0; w < slab_words; ++w) marks[w] = (marks[w] | spilt[w + 1]) & s.live[w];
    static_assert(slab_words % fan == 0);
    std::uint32_t used[slab_words + fan];
    const std::size_t words = list_used(marks, slab_words, used);
    return list_words<2>(marks, used, words, s.first_diagonal, diagonals);
}

}  // namespace
}  // namespace recflow::detail
