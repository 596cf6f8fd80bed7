#include "numeric/ranking.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "support/rows.hpp"

namespace recflow::detail {

Ranking ranking_of(const Vector& values, const Job& job) {
    Ranking sorted;
    sorted.rows.reserve(values.size());
    sorted.keys.reserve(values.size());
    for (std::size_t t = 0; t < values.size(); ++t) {
        job.poll_at(t);
        if (std::isnan(values[t])) continue;
        const auto bits = bit_cast<std::uint64_t>(values[t] + 0.0);
        sorted.keys.push_back(values[t] < 0 ? ~bits : bits | (std::uint64_t{1} << 63U));
        sorted.rows.push_back(static_cast<std::uint32_t>(t));
    }
    const std::size_t count = sorted.rows.size();
    Ranking moved{std::vector<std::uint32_t>(count), std::vector<std::uint64_t>(count)};
    constexpr unsigned digit = 11;
    for (unsigned shift = 0; shift < 64 && count > 0; shift += digit) {
        std::vector<std::array<std::uint32_t, 1U << digit>> next(divide_up(count, rows_a_block));
        const auto bin = [&](std::size_t i) { return (sorted.keys[i] >> shift) & low_bits(digit); };
        each_block(count, job, [&](std::size_t begin, std::size_t end, const Job&) {
            for (std::size_t i = begin; i < end; ++i) ++next[begin / rows_a_block][bin(i)];
        });
        std::uint32_t start = 0;
        for (std::size_t b = 0; b < next[0].size(); ++b) {
            for (auto& block : next) start += std::exchange(block[b], start);
        }
        each_block(count, job, [&](std::size_t begin, std::size_t end, const Job&) {
            for (std::size_t i = begin; i < end; ++i) {
                const std::uint32_t to = next[begin / rows_a_block][bin(i)]++;
                moved.keys[to] = sorted.keys[i];
                moved.rows[to] = sorted.rows[i];
            }
        });
        std::swap(sorted, moved);
    }
    return sorted;
}

}  // namespace recflow::detail
