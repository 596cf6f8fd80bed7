#include "series/standardize.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/require.hpp"

namespace recflow::detail {
namespace {

template <class Term>
double pairwise_sum(std::size_t first, std::size_t count, const Term& term) {
    if (count > 128) {
        const std::size_t half = count / 16 * 8;
        return pairwise_sum(first, half, term) + pairwise_sum(first + half, count - half, term);
    }
    std::array<double, 8> r{};
    std::size_t k = 0;
    for (; k + 8 <= count; k += 8) {
        for (std::size_t lane = 0; lane < 8; ++lane) r[lane] += term(first + k + lane);
    }
    double sum = ((r[0] + r[1]) + (r[2] + r[3])) + ((r[4] + r[5]) + (r[6] + r[7]));
    for (; k < count; ++k) sum += term(first + k);
    return sum;
}

}  // namespace

void standardize(const Series& series, std::size_t column, bool several, double* out,
                 const Job& job) {
    const std::size_t length = series.length();
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    double count = 0;
    for (std::size_t t = 0; t < length; ++t) {
        job.poll_at(t);
        out[t] = series(t, column);
        low = std::min(low, out[t]);
        high = std::max(high, out[t]);
        count += std::isnan(out[t]) ? 0 : 1;
    }
    if (count == 0) return;
    require(std::isfinite(low) && std::isfinite(high), Problem::infinite,
            "the series holds an infinite value");
    // Two exact factors, since one could leave the range of a double.
    const int exponent = low == 0 && high == 0 ? 0 : -1 - std::ilogb(std::max(-low, high));
    const double scales[] = {std::ldexp(1.0, exponent / 2),
                             std::ldexp(1.0, exponent - exponent / 2)};
    for (std::size_t t = 0; t < length; ++t) out[t] = out[t] * scales[0] * scales[1];

    const auto mean_of = [&](const auto& function) {
        constexpr std::size_t block = std::size_t{1} << 20U;
        const auto term = [&](std::size_t t) { return std::isnan(out[t]) ? 0 : function(out[t]); };
        double total = 0;
        for (std::size_t first = 0; first < length; first += block) {
            if (first > 0) job.poll();
            const std::size_t size = std::min(block, length - first);
            double sum = several ? 0 : pairwise_sum(first, size, term);
            for (std::size_t t = first; several && t < first + size; ++t) sum += term(t);
            total += sum;
        }
        return total / count;
    };
    const double mean = mean_of([](double value) { return value; });
    for (std::size_t t = 0; t < length; ++t) out[t] -= mean;
    const double spread = std::sqrt(mean_of([](double value) { return value * value; }));
    for (std::size_t t = 0; spread > 0 && t < length; ++t) out[t] /= spread;
}

}  // namespace recflow::detail
