#include "columns/features.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "numeric/fourier.hpp"
#include "numeric/removal.hpp"
#include "support/bits.hpp"

namespace recflow::detail {
namespace {

constexpr float absent = std::numeric_limits<float>::quiet_NaN();

/// The rows that are not NaN, by ascending value. A radix sort, since that can be interrupted.
std::vector<std::uint32_t> ascending_rows(const Vector& values, const Job& job) {
    std::vector<std::uint32_t> rows;
    std::vector<std::uint64_t> keys;
    rows.reserve(values.size());
    keys.reserve(values.size());
    for (std::size_t t = 0; t < values.size(); ++t) {
        job.poll_at(t);
        if (std::isnan(values[t])) continue;
        const auto bits = bit_cast<std::uint64_t>(values[t] + 0.0);
        keys.push_back(values[t] < 0 ? ~bits : bits | (std::uint64_t{1} << 63U));
        rows.push_back(static_cast<std::uint32_t>(t));
    }
    std::vector<std::uint32_t> moved_rows(rows.size());
    std::vector<std::uint64_t> moved_keys(rows.size());
    constexpr unsigned digit = 11;
    for (unsigned shift = 0; shift < 64; shift += digit) {
        std::vector<std::uint32_t> next(std::size_t{1} << digit);
        const auto bin = [&](std::uint64_t key) { return (key >> shift) & low_bits(digit); };
        for (const std::uint64_t key : keys) ++next[bin(key)];
        if (rows.empty() || next[bin(keys[0])] == rows.size()) continue;
        std::uint32_t start = 0;
        for (std::uint32_t& count : next) start += std::exchange(count, start);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            job.poll_at(i);
            const std::uint32_t to = next[bin(keys[i])]++;
            moved_keys[to] = keys[i];
            moved_rows[to] = rows[i];
        }
        rows.swap(moved_rows);
        keys.swap(moved_keys);
    }
    return rows;
}

/// The normal distribution's quantiles, for shares that never fall from one call to the next.
class RisingScores {
public:
    double operator()(double share) {
        while (above_ < share) {
            below_ = above_;
            above_ = std::erfc(-(score_ += step) / std::sqrt(2.0)) / 2;
        }
        return score_ - step * (above_ - share) / (above_ - below_);
    }

private:
    static constexpr double step = 0.02;
    double score_ = -6;
    double below_ = 0;
    double above_ = 0;
};

/// The values, held to within twice the width of their middle 98% from it, as shares of their
/// range.
Samples drawn_in(const Vector& values, const std::vector<std::uint32_t>& rows) {
    const auto half = [&](std::size_t rank) { return values[rows[rank]] / 2; };  // cannot overflow
    const std::size_t last = rows.size() - 1;
    const double reach = 2 * (half(last - last / 100) - half(last / 100));
    const double low = reach > 0 ? std::max(half(0), half(last / 100) - reach) : half(0);
    const double high =
        reach > 0 ? std::min(half(last), half(last - last / 100) + reach) : half(last);
    const double middle = half(last / 2);
    Samples samples(values.size());
    for (std::size_t t = 0; t < values.size(); ++t) {
        const double offset = std::clamp(values[t] / 2, low, high) - middle;
        samples[t] = static_cast<float>(high > low ? offset / (high - low) : offset);
    }
    return samples;
}

}  // namespace

Feature feature_of(Samples samples, const Removal& removal, const Job& job) {
    job.poll();
    if (removes(removal)) {
        Vector wide(samples.begin(), samples.end());
        take_out(removal, wide, job);
        std::transform(wide.begin(), wide.end(), samples.begin(),
                       [](double value) { return static_cast<float>(value); });
    }
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (const double value : samples) {
        if (std::isnan(value)) continue;
        count += 1;
        sum += value;
        squares += value * value;
    }
    const double mean = sum / std::max(count, 1.0);
    const double variance = squares / std::max(count, 1.0) - mean * mean;
    if (variance < 1e-12) return {Samples(samples.size()), 0, 0};
    const double scale = 1 / std::sqrt(variance);
    double fourths = 0;
    float held = 0;
    for (float& value : samples) {
        if (!std::isnan(value)) {
            held = static_cast<float>((value - mean) * scale);
            fourths += held * held * held * held;
        }
        value = held;
    }
    return {std::move(samples), variance, fourths / count};
}

std::vector<Feature> features_of(const Vector& values, std::size_t order, const Removal& removal,
                                 const Job& job) {
    struct Rank {
        float score = absent;
        float cosine = absent;
        float width = 0;  ///< Of the ranks that a tie covers, as a share of all.
    };
    std::vector<Rank> ranks(values.size());
    std::vector<Feature> features;
    bool tied = false;
    {
        const std::vector<std::uint32_t> rows = ascending_rows(values, job);
        if (rows.empty())
            return std::vector<Feature>(cosine_feature(order) + 1, {Samples(values.size())});
        const auto count = static_cast<double>(rows.size());
        RisingScores score_at;
        for (std::size_t first = 0, last = 0; first < rows.size(); first = last) {
            job.poll_at(first);
            while (last < rows.size() && values[rows[last]] == values[rows[first]]) ++last;
            const double middle = static_cast<double>(first + last) / 2 / count;
            const double width = last - first > 1 ? static_cast<double>(last - first) / count : 0;
            const Rank rank{static_cast<float>(score_at(middle)),
                            std::cos(static_cast<float>(pi * middle)), static_cast<float>(width)};
            for (std::size_t i = first; i < last; ++i) ranks[rows[i]] = rank;
            tied |= width > 0;
        }
        features.push_back(feature_of(drawn_in(values, rows), {}, job));
    }
    Samples next(values.size());
    std::transform(ranks.begin(), ranks.end(), next.begin(), [](Rank rank) { return rank.score; });
    features.push_back(feature_of(next, removal, job));
    Samples before(values.size(), 1);
    Samples wave(values.size());
    std::transform(ranks.begin(), ranks.end(), wave.begin(), [](Rank rank) { return rank.cosine; });
    for (std::size_t k = 1; k <= order; ++k) {
        for (std::size_t t = 0; t < values.size(); ++t) {
            next[t] = std::sqrt(2.0F) * wave[t];
            before[t] = std::exchange(wave[t], 2 * ranks[t].cosine * wave[t] - before[t]);
        }
        // A tie gets the cosine's mean over the ranks that it covers.
        for (std::size_t t = 0; tied && t < values.size(); ++t) {
            job.poll_at(t);
            const float angle =
                static_cast<float>(pi / 2 * static_cast<double>(k)) * ranks[t].width;
            if (angle > 0) next[t] *= std::sin(angle) / angle;
        }
        features.push_back(feature_of(next, removal, job));
    }
    return features;
}

}  // namespace recflow::detail
