#include "lags/fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace recflow::detail {
namespace {

/// The lags on each side through which a polynomial is laid.
constexpr std::size_t interpolated = 12;
/// In steps, how far that misses a peak one step wide. A fold doubles the frequencies, which
/// makes it four times as far.
constexpr double sharp_peak_error = 0.05;

/// Of the channels of x and then of y, where the two overlap.
Vector correlations_of(const std::array<std::vector<Channel>, 2>& channels, std::size_t length,
                       std::int64_t lag, const Job& job) {
    const auto shift = static_cast<std::size_t>(std::abs(lag));
    Samples both(length - shift, 1);
    Starts starts;
    for (const std::size_t side : {0U, 1U}) {
        const std::size_t first = (lag < 0) == (side == 0) ? shift : 0;
        for (const Channel& channel : channels[side]) starts.push_back(channel.samples + first);
        std::transform(both.begin(), both.end(), channels[side][0].mask + first, both.begin(),
                       std::multiplies<>());
    }
    const Vector sums = dot_products(starts, starts, both.size(), both.data(), job);
    const std::size_t size = starts.size();
    Vector r(sums.size());
    for (std::size_t at = 0; at < r.size(); ++at)
        r[at] = sums[at] /
                std::sqrt(sums[at / size * (size + 1)] * sums[at % size * (size + 1)] + 1e-300);
    return r;
}

// The functions are the leading singular vectors of the correlations, as the view weighs them.
Fit fit_view(const Vector& r, const std::array<std::vector<Channel>, 2>& channels,
             const View& view) {
    Fit fit;
    const std::size_t p = channels[0].size();
    const std::size_t q = channels[1].size();
    Vector roots;
    for (const Channel& channel : channels[0]) roots.push_back(std::sqrt(channel.weight(view.x)));
    for (const Channel& channel : channels[1]) roots.push_back(std::sqrt(channel.weight(view.y)));
    std::vector<Vector> weighed(p, Vector(q));
    for (std::size_t j = 0; j < p; ++j) {
        for (std::size_t k = 0; k < q; ++k) {
            const double plain = r[j * (p + q) + p + k];
            weighed[j][k] = roots[j] * plain * roots[p + k];
            const Channel& a = channels[0][j];
            const Channel& b = channels[1][k];
            const bool linear =
                std::max(a.order, b.order) <= 0 && a.kind == view.x.kind && b.kind == view.y.kind;
            if (linear && std::abs(plain) > std::abs(fit.slope)) fit.slope = plain;
        }
    }
    Vector square(p * p);
    for (std::size_t at = 0; at < p * p; ++at) square[at] = dot(weighed[at / p], weighed[at % p]);
    auto& [f, g] = fit.weights = {leading_direction(square, p), Vector(q)};
    for (std::size_t at = 0; at < p * q; ++at)
        g[at % q] += f[at / q] * weighed[at / q][at % q] * roots[p + at % q];
    for (std::size_t j = 0; j < p; ++j) f[j] *= roots[j];
    const auto covariance = [&](std::size_t a, std::size_t b) {
        double sum = 0;
        for (std::size_t j = 0; j < fit.weights[a].size(); ++j)
            sum +=
                fit.weights[a][j] * std::inner_product(fit.weights[b].begin(), fit.weights[b].end(),
                                                       &r[(a * p + j) * (p + q) + b * p], 0.0);
        return sum;
    };
    fit.correlation =
        std::min(covariance(0, 1) / std::sqrt(covariance(0, 0) * covariance(1, 1) + 1e-300), 1.0);
    for (std::size_t side = 0; side < 2; ++side) {
        const Vector& weights = fit.weights[side];
        const auto heaviest =
            std::max_element(weights.begin(), weights.end(),
                             [](double a, double b) { return std::abs(a) < std::abs(b); });
        fit.columns[side] =
            channels[side][static_cast<std::size_t>(heaviest - weights.begin())].column;
    }
    return fit;
}

/// By ternary search on Lagrange's polynomial, in steps from the middle one of the values.
double peak_of(const Vector& values) {
    const double middle = static_cast<double>(values.size() - 1) / 2;
    const auto at = [&](double offset) {
        double sum = 0;
        double norm = 0;
        double weight = 1;
        for (std::size_t k = 0; k < values.size(); ++k) {
            const auto place = static_cast<double>(k);
            sum += weight * values[k] / (middle + offset - place);
            norm += weight / (middle + offset - place);
            weight *= (place - 2 * middle) / (place + 1);
        }
        return sum / norm * values[values.size() / 2];
    };
    double low = -1;
    double high = 1;
    while (high - low > 1e-5) {
        const double third = (high - low) / 3;
        at(low + third) < at(high - third) ? low += third : high -= third;
    }
    return (low + high) / 2;
}

}  // namespace

Fit fit_at(const Signal& x, const Signal& y, std::int64_t lag, std::size_t view, const Job& job) {
    Fit wanted;
    PerView all{};
    for (std::size_t pairing = 0; pairing < 4; ++pairing) {
        const std::array channels{x.channels(pairing / 2), y.channels(pairing % 2)};
        const Vector r = correlations_of(channels, x.length(), lag, job);
        for (std::size_t v = 0; v < views.size(); ++v) {
            if (views[v].pairing() != pairing) continue;
            Fit fit = fit_view(r, channels, views[v]);
            all[v] = fit.correlation;
            if (v == view) wanted = std::move(fit);
        }
    }
    wanted.strength = *std::max_element(all.begin(), all.end());
    wanted.line = all[0];
    return wanted;
}

FittedPair pair_of(const Signal& x, const Signal& y, std::size_t view, const Fit& fit,
                   const Job& job) {
    FittedPair pair{{}, {x.mask(views[view].pairing() / 2), y.mask(views[view].pairing() % 2)}};
    for (const std::size_t side : {0U, 1U}) {
        Starts starts;
        for (const Channel& channel : side == 0 ? x.channels(views[view].pairing() / 2)
                                                : y.channels(views[view].pairing() % 2))
            starts.push_back(channel.samples);
        Samples& sum = pair.values[side] =
            std::move(weighted_sums(starts, {fit.weights[side]}, x.length(), job)[0]);
        std::transform(sum.begin(), sum.end(), pair.masks[side], sum.begin(), std::multiplies<>());
    }
    return pair;
}

std::vector<Vector> jackknife_of(const FittedPair& pair, const Lags& lags, const Job& job) {
    const std::size_t rows = pair.values[0].size();
    // The sums of x y, of x^2 where y is present, and of y^2 where x is.
    std::array<Panel, 2> panels;
    const Samples ones(rows, 1);
    for (const std::size_t side : {0U, 1U}) {
        const float* values = pair.values[side].data();
        panels[side][0] = {values};
        panels[side][1 + side] = {values, values};
        panels[side][2 - side] = {pair.masks[side] != nullptr ? pair.masks[side] : ones.data()};
    }
    std::vector<Vector> parts(jackknife_parts + 1);
    for (const Lags& run : runs_in(lags)) {
        const std::vector<Samples> sums = lagged_sums(
            panels[0], panels[1], rows, run, Against::same, jackknife_parts, Job(job).part(0));
        for (std::size_t part = 0; part <= jackknife_parts; ++part) {
            const auto kept = [&](std::size_t at) {
                return double{sums.back()[at]} - (part < jackknife_parts ? sums[part][at] : 0);
            };
            for (std::size_t at = 0; at < sums[0].size(); at += bundle)
                parts[part].push_back(kept(at) /
                                      std::sqrt(std::max(kept(at + 1) * kept(at + 2), 1e-30)));
        }
    }
    return parts;
}

double jackknife_error(const std::vector<Vector>& parts,
                       const std::function<double(const Vector&)>& statistic) {
    constexpr double count = jackknife_parts;
    const double whole = statistic(parts.back());
    double sum = 0;
    double squares = 0;
    for (std::size_t part = 0; part < jackknife_parts; ++part) {
        const double change = statistic(parts[part]) - whole;
        sum += change;
        squares += change * change;
    }
    return std::sqrt(std::max(squares - sum * sum / count, 0.0) * (count - 1) / count);
}

std::pair<double, double> fine_lag_of(const FittedPair& pair, std::int64_t lag, bool monotonic,
                                      const Job& job) {
    const auto reach = static_cast<std::int64_t>(
        std::clamp<std::size_t>(pair.values[0].size() / 8, 1, interpolated));
    const std::vector<Vector> parts =
        jackknife_of(pair, lags_between(lag - reach, lag + reach), job);
    const double* top = parts.back().data() + reach;
    const double sharpness =
        std::min(std::abs(1 - (top[-1] + top[1]) / (2 * top[0] + 1e-300)), 1.0);
    const double aliasing =
        sharpness * sharpness * (monotonic ? sharp_peak_error : 4 * sharp_peak_error);
    return {static_cast<double>(lag) + peak_of(parts.back()),
            std::hypot(jackknife_error(parts, peak_of), aliasing)};
}

}  // namespace recflow::detail
