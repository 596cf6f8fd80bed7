#include "lags/fit.hpp"

#include <algorithm>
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
/// Of the weights 1, 2, 1, after which little is left above a quarter of a cycle a sample.
constexpr std::size_t smoothing_passes = 2;
/// Some aliasing is left even then, so the peak misses by this many times its shift.
constexpr double miss_over_shift = 1.5;

/// Of the channels of two layers, x's and then y's, where the two overlap.
std::vector<Vector> correlations_of(Pair pair, const View& view, std::int64_t lag, const Job& job) {
    const auto shift = static_cast<std::size_t>(std::abs(lag));
    Samples both(pair.length() - shift, 1);
    Starts starts;
    for (const std::size_t side : {0U, 1U}) {
        const std::size_t first = (lag < 0) == (side == 0) ? shift : 0;
        const std::vector<Channel>& channels = pair[side].channels[view[side].layer()];
        for (const Channel& channel : channels) starts.push_back(channel.samples + first);
        for (std::size_t t = 0; t < both.size(); ++t) both[t] *= channels[0].mask[first + t];
    }
    const Vector sums = dot_products(starts, starts, both.size(), both.data(), job);
    const std::size_t size = starts.size();
    std::vector<Vector> r(size);
    for (std::size_t at = 0; at < sums.size(); ++at) {
        const double squares = sums[at / size * (size + 1)] * sums[at % size * (size + 1)];
        r[at / size].push_back(ratio(sums[at], std::sqrt(squares)));
    }
    return r;
}

// The functions are the leading singular vectors of the correlations, as the view weighs them.
Fit fit_view(Pair pair, const View& view, const std::vector<Vector>& r) {
    const std::vector<Channel>& early = pair.x.channels[view.x.layer()];
    const std::vector<Channel>& late = pair.y.channels[view.y.layer()];
    const std::size_t p = early.size();
    const std::size_t q = late.size();
    Fit fit;
    Vector roots[2];
    for (const Channel& channel : early) roots[0].push_back(std::sqrt(channel.weight(view.x)));
    for (const Channel& channel : late) roots[1].push_back(std::sqrt(channel.weight(view.y)));
    std::vector<Vector> weighed(p, Vector(q));
    for (std::size_t at = 0; at < p * q; ++at) {
        const Channel& a = early[at / q];
        const Channel& b = late[at % q];
        const double plain = r[at / q][p + at % q];
        weighed[at / q][at % q] = plain * roots[0][at / q] * roots[1][at % q];
        const bool linear =
            std::max(a.order, b.order) <= 0 && a.kind == view.x.kind && b.kind == view.y.kind;
        if (linear && std::abs(plain) > std::abs(fit.slope)) fit.slope = plain;
    }
    Vector square(p * p);
    for (std::size_t at = 0; at < p * p; ++at) square[at] = dot(weighed[at / p], weighed[at % p]);
    auto& [f, g] = fit.weights = {leading_direction(square, p), Vector(q)};
    for (std::size_t at = 0; at < p * q; ++at)
        g[at % q] += f[at / q] * weighed[at / q][at % q] * roots[1][at % q];
    for (std::size_t j = 0; j < p; ++j) f[j] *= roots[0][j];
    double covariances[3] = {};  // x with x, with y, and y with y
    for (std::size_t j = 0; j < p + q; ++j) {
        if (j < p)
            covariances[0] += f[j] * std::inner_product(f.begin(), f.end(), r[j].data(), 0.0);
        covariances[j < p ? 1 : 2] +=
            (j < p ? f[j] : g[j - p]) * std::inner_product(g.begin(), g.end(), &r[j][p], 0.0);
    }
    fit.correlation =
        std::min(ratio(covariances[1], std::sqrt(covariances[0] * covariances[2])), 1.0);
    fit.columns = {&pair.x.columns[early[largest_in(f)].column],
                   &pair.y.columns[late[largest_in(g)].column]};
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
        if (at(low + third) < at(high - third)) {
            low += third;
        } else {
            high -= third;
        }
    }
    return (low + high) / 2;
}

/// How far the peak moves when the high frequencies are smoothed away. Between the samples of a
/// rough signal, the polynomial's peak is drawn toward the nearer whole lag by aliasing, which
/// leaves the low frequencies alone. A plain shift of a smooth signal has one peak at all of them.
double shift_by_smoothing(const Vector& values) {
    Vector smooth = values;
    for (std::size_t pass = 0; pass < smoothing_passes && smooth.size() > 3; ++pass) {
        for (std::size_t k = 0; k + 2 < smooth.size(); ++k)
            smooth[k] = smooth[k] + 2 * smooth[k + 1] + smooth[k + 2];
        smooth.resize(smooth.size() - 2);
    }
    return peak_of(smooth) - peak_of(values);
}

}  // namespace

Fit fit_at(Pair pair, std::int64_t lag, std::size_t view, const Job& job) {
    std::vector<Vector> layers[2][2];
    std::vector<Fit> fits;
    double strength = 0;
    for (const View& each : views) {
        std::vector<Vector>& r = layers[each.x.layer()][each.y.layer()];
        if (r.empty()) r = correlations_of(pair, each, lag, job);
        strength = std::max(strength, fits.emplace_back(fit_view(pair, each, r)).correlation);
    }
    fits[view].strength = strength;
    fits[view].line = fits[0].correlation;
    return fits[view];
}

FittedPair functions_of(Pair pair, const View& view, const Fit& fit, const Job& job) {
    FittedPair made;
    for (const std::size_t side : {0U, 1U}) {
        const std::vector<Channel>& channels = pair[side].channels[view[side].layer()];
        Starts starts;
        for (const Channel& channel : channels) starts.push_back(channel.samples);
        made.masks[side].assign(channels[0].mask, channels[0].mask + pair.length());
        made.values[side] =
            std::move(weighted_sums(starts, {fit.weights[side]}, pair.length(), job)[0]);
        for (std::size_t t = 0; t < pair.length(); ++t) made.values[side][t] *= channels[0].mask[t];
    }
    return made;
}

// From the sums of x y, of x^2 where y is present, and of y^2 where x is.
Jackknife::Jackknife(const FittedPair& pair, const Lags& lags, const Job& job) {
    const auto& [x, y] = pair.values;
    const Panel early{{{x.data()}, {x.data(), x.data()}, {pair.masks[0].data()}}};
    const Panel late{{{y.data()}, {pair.masks[1].data()}, {y.data(), y.data()}}};
    for (const Lags& run : runs_in(lags)) {
        const auto sums =
            lagged_sums(early, late, x.size(), run, Against::same, most_parts, Job(job).part(0));
        for (std::size_t at = 0; at < parts.size() * run.size(); ++at) {
            const std::size_t part = at / run.size();
            const auto kept = [&](std::size_t lane) {
                const double all = sums.back()[at % run.size()].at[lane];
                return part < most_parts ? all - sums[part][at % run.size()].at[lane] : all;
            };
            parts[part].push_back(ratio(kept(0), std::sqrt(std::max(kept(1) * kept(2), 0.0))));
        }
    }
}

double Jackknife::error(const std::function<double(const Vector&)>& statistic) const {
    Vector each(most_parts);
    std::transform(parts.begin(), parts.end() - 1, each.begin(), statistic);
    const double mean = std::accumulate(each.begin(), each.end(), 0.0) / most_parts;
    for (double& value : each) value -= mean;
    return std::sqrt(dot(each, each) * (most_parts - 1) / most_parts);
}

void place_finely(const FittedPair& pair, Lag& found, const Job& job) {
    const auto reach = static_cast<std::int64_t>(
        std::clamp<std::size_t>(pair.values[0].size() / 8, 1, interpolated));
    const Jackknife near(pair, lags_between(found.best - reach, found.best + reach), job);
    const double* top = near.whole().data() + reach;
    const double sharpness = std::min(std::abs(1 - ratio(top[-1] + top[1], 2 * top[0])), 1.0);
    const double aliasing = sharp_peak_error * std::pow(sharpness * (found.sign == 0 ? 2 : 1), 2);
    // Only what stands out from its own scatter is put down to roughness.
    const double shift = shift_by_smoothing(near.whole());
    const double scatter = near.error(shift_by_smoothing);
    const double roughness =
        miss_over_shift * std::sqrt(std::max(shift * shift - scatter * scatter, 0.0));
    found.fine_lag = static_cast<double>(found.best) + peak_of(near.whole());
    // Two errors reach the plausible lags, but for the step that lies between two neighbours.
    const double furthest = std::max(found.fine_lag - static_cast<double>(found.plausible.front()),
                                     static_cast<double>(found.plausible.back()) - found.fine_lag);
    found.fine_error =
        std::max(std::hypot(near.error(peak_of), aliasing + roughness), (furthest - 1) / 2);
}

}  // namespace recflow::detail
