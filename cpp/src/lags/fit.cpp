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
Vector correlations_of(const Starts& x, const Starts& y, const float* x_mask, const float* y_mask,
                       std::size_t length, std::int64_t lag, const Job& job) {
    const auto shift = static_cast<std::size_t>(std::abs(lag));
    const std::size_t first = lag < 0 ? shift : 0;
    const Term both =
        product_of({{x_mask + first}, {}, {}}, {{y_mask + shift - first}, {}, {}}, length - shift);
    Starts starts;
    for (const float* samples : x) starts.push_back(samples + first);
    for (const float* samples : y) starts.push_back(samples + shift - first);
    const Vector sums = dot_products(starts, starts, length - shift, both.columns[0], job);
    const std::size_t size = starts.size();
    Vector r(sums.size());
    for (std::size_t at = 0; at < r.size(); ++at)
        r[at] = sums[at] /
                std::sqrt(sums[at / size * (size + 1)] * sums[at % size * (size + 1)] + 1e-300);
    return r;
}

// The functions are the leading singular vectors of the correlations, as the view weighs them.
void fit_view(const Vector& r, const std::array<std::vector<Channel>, 2>& channels,
              const View& view, Fit& fit) {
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
    double strength = 0;
    for (std::size_t pairing = 0; pairing < 4; ++pairing) {
        const std::array channels{x.channels(pairing / 2), y.channels(pairing % 2)};
        Fit empty;
        for (std::size_t side = 0; side < 2; ++side) {
            for (const Channel& channel : channels[side])
                empty.channels[side].push_back(channel.samples);
        }
        const Vector r = correlations_of(empty.channels[0], empty.channels[1], x.mask(pairing / 2),
                                         y.mask(pairing % 2), x.length(), lag, job);
        for (std::size_t v = 0; v < views.size(); ++v) {
            if (views[v].pairing() != pairing) continue;
            Fit fit = empty;
            fit_view(r, channels, views[v], fit);
            strength = std::max(strength, fit.correlation);
            if (v == view) wanted = std::move(fit);
        }
    }
    wanted.strength = strength;
    return wanted;
}

std::vector<Vector> jackknife_of(const FittedPair& pair, const Lags& lags, const Job& job) {
    const std::size_t rows = pair.values[0].size();
    const auto margin = static_cast<std::size_t>(std::max(-lags.front(), lags.back()));
    // The sums of x y, of x^2 where y is present, and of y^2 where x is.
    std::array<Samples, 3> early;
    std::array<Samples, 3> late;
    early.fill(Samples(rows));
    late.fill(Samples(rows + 2 * margin));
    for (std::size_t t = 0; t < rows; ++t) {
        early[2][t] = pair.masks[0] != nullptr ? pair.masks[0][t] : 1;
        late[1][margin + t] = pair.masks[1] != nullptr ? pair.masks[1][t] : 1;
        early[0][t] = pair.values[0][t] * early[2][t];
        late[0][margin + t] = pair.values[1][t] * late[1][margin + t];
        early[1][t] = early[0][t] * early[0][t];
        late[2][margin + t] = late[0][margin + t] * late[0][margin + t];
    }
    std::vector<Vector> sums(3 * jackknife_parts);
    const auto sum = [&](std::size_t index, const Job& task) {
        const std::size_t first = index / 3 * rows / jackknife_parts;
        Starts shifted;
        for (const std::int64_t lag : lags)
            shifted.push_back(late[index % 3].data() + margin + first + lag);
        sums[index] = dot_products({early[index % 3].data() + first}, shifted,
                                   (index / 3 + 1) * rows / jackknife_parts - first, nullptr, task);
    };
    Job(job).part(0).each(sums.size(), sum);
    std::vector<Vector> parts(jackknife_parts + 1, Vector(lags.size()));
    for (std::size_t at = 0; at < parts.size() * lags.size(); ++at) {
        double kept[3] = {};
        for (std::size_t index = 0; index < sums.size(); ++index)
            kept[index % 3] += index / 3 == at / lags.size() ? 0 : sums[index][at % lags.size()];
        parts[at / lags.size()][at % lags.size()] = kept[0] / std::sqrt(kept[1] * kept[2] + 1e-300);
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
