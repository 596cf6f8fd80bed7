#include "columns/features.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numeric/fourier.hpp"
#include "numeric/ranking.hpp"
#include "numeric/removal.hpp"
#include "support/rows.hpp"

namespace recflow::detail {
namespace {

/// Tukey's distribution with this lambda is all but normal, and has quantiles in closed form.
constexpr float tukey = 0.14F;

struct Rank {
    float score = std::nanf("");
    /// cos(pi u).
    float cosine = score;
    /// Of the ranks that a tie covers, as a share of all.
    float width = 0;
};

std::vector<Rank> ranks_of(const Ranking& sorted, std::size_t length, const Job& job) {
    std::vector<Rank> ranks(length);
    const std::vector<std::uint64_t>& keys = sorted.keys;
    const auto count = static_cast<double>(keys.size());
    each_block(keys.size(), job, [&](std::size_t i, std::size_t end, const Job&) {
        auto first = std::lower_bound(keys.begin(), keys.end(), keys[i]);
        for (auto last = first; i < end; first = last) {
            ++last;
            if (last != keys.end() && *last == *first)
                last = std::upper_bound(last, keys.end(), *first);
            const auto tied = static_cast<double>(last - first);
            const double middle = (static_cast<double>(first - keys.begin()) + tied / 2) / count;
            const float score = std::pow(static_cast<float>(middle), tukey) -
                                std::pow(static_cast<float>(1 - middle), tukey);
            const Rank rank{score, std::cos(static_cast<float>(pi * middle)),
                            static_cast<float>(tied > 1 ? tied / count : 0)};
            for (; i < end && keys[i] == *first; ++i) ranks[sorted.rows[i]] = rank;
        }
    });
    return ranks;
}

/// As shares of their range, and no further from their middle 98% than twice its width.
void write_values(const Vector& values, const std::vector<std::uint32_t>& rows, float* samples) {
    const auto half = [&](std::size_t rank) { return values[rows[rank]] / 2; };  // cannot overflow
    const std::size_t last = rows.size() - 1;
    const std::size_t tail = last / 100;
    const double reach = 2 * (half(last - tail) - half(tail));
    const double low = reach > 0 ? std::max(half(0), half(tail) - reach) : half(0);
    const double high = reach > 0 ? std::min(half(last), half(last - tail) + reach) : half(last);
    const double middle = half(last / 2);
    std::transform(values.begin(), values.end(), samples, [&](double value) {
        return static_cast<float>((std::clamp(value / 2, low, high) - middle) /
                                  (high > low ? high - low : 1));
    });
}

/// A tie gets the cosine's mean over the ranks that it covers.
float feature_at(Rank rank, int order) {
    if (order == score_order) return rank.score;
    float before = 1;
    float wave = rank.cosine;
    for (int k = 1; k < order; ++k) before = std::exchange(wave, 2 * rank.cosine * wave - before);
    const float angle = static_cast<float>(pi / 2 * order) * rank.width;
    return std::sqrt(2.0F) * wave * (angle > 0 ? std::sin(angle) / angle : 1);
}

}  // namespace

Moments standardize(float* samples, std::size_t length, const Removal& removal, const Job& job) {
    job.poll();
    if (removes(removal)) {
        Vector wide(samples, samples + length);
        // The values have lost their trend, so little of one is left in their features.
        constexpr std::size_t few_nodes = 48;
        take_out(removal, wide, job, few_nodes);
        std::transform(wide.begin(), wide.end(), samples,
                       [](double value) { return static_cast<float>(value); });
    }
    const auto add = [&](std::size_t t, std::size_t end, double* total, const Job&) {
        std::array<double, 5> powers{};
        for (; t < end; ++t) {
            const double v = samples[t];
            if (!std::isnan(v))
                powers = {powers[0] + 1, powers[1] + v, powers[2] + v * v, powers[3] + v * v * v,
                          powers[4] + v * v * v * v};
        }
        std::copy(powers.begin(), powers.end(), total);
    };
    const Vector sums = block_sums(length, 5, job, add);
    const double count = std::max(sums[0], 1.0);
    const double mean = sums[1] / count;
    const double variance = sums[2] / count - mean * mean;
    const double scale = variance < 1e-12 ? 0 : 1 / std::sqrt(variance);
    each_block(length, job, [&](std::size_t t, std::size_t end, const Job&) {
        for (; t < end; ++t) samples[t] = static_cast<float>((samples[t] - mean) * scale);
    });
    for (std::size_t t = 0; t < length && sums[0] < static_cast<double>(length); ++t) {
        if (std::isnan(samples[t])) samples[t] = t > 0 ? samples[t - 1] : 0;
    }
    const double fourths =
        sums[4] - mean * (4 * sums[3] - mean * (6 * sums[2] - 3 * mean * sums[1]));
    return scale > 0 ? Moments{variance, fourths / count / variance / variance} : Moments{};
}

void write_features(const Vector& values, std::size_t count, const Removal& removal, float* samples,
                    Moments* moments, const Job& job) {
    const std::size_t length = values.size();
    const Ranking sorted = ranking_of(values, job);
    if (sorted.rows.empty()) return std::fill(samples, samples + count * length, 0.0F);
    const std::vector<Rank> ranks = ranks_of(sorted, length, job);
    write_values(values, sorted.rows, samples);
    moments[0] = standardize(samples, length, {}, job);
    for (std::size_t k = 1; k < count; ++k) {
        samples += length;
        each_block(length, job, [&](std::size_t t, std::size_t end, const Job&) {
            for (; t < end; ++t) samples[t] = feature_at(ranks[t], feature_orders[k]);
        });
        moments[k] = standardize(samples, length, removal, job);
    }
}

}  // namespace recflow::detail
