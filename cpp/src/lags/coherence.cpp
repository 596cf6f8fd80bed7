#include "lags/coherence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <utility>

namespace recflow::detail {
namespace {

using Complex = std::complex<double>;
/// From frequency 0 to below half a cycle a sample.
using Coefficients = std::vector<Complex>;

constexpr std::size_t whitening_order = 20;
/// Of the rows, at each end.
constexpr double tapered_share = 0.05;
/// Beyond this, an estimate of g says more of the leakage between bands than of the noise.
constexpr double greatest_coherence = 0.9;
/// g is lowered by so many times its bias, and what is left counts half at twice that.
constexpr double bias_margin = 1.5;

/// Of the two series, each whitened by an autoregression. The filters' phases are undone, since
/// they would shift the lag.
std::array<Coefficients, 2> spectra_of(const Column& x, const Column& y, Span stretch,
                                       const Transform& transform, const Job& job) {
    const std::size_t order = std::min({whitening_order, x.longest_past(), y.longest_past()});
    const std::size_t rows = stretch.rows - order;
    std::vector<Wave> points(transform.size());
    for (const std::size_t side : {0U, 1U}) {
        const auto at = [&](std::size_t lag) {
            return (side == 0 ? x : y).term(stretch.first + order, lag).leading(1);
        };
        Term past = at(0).leading(0);
        for (std::size_t lag = 1; lag <= order; ++lag) past += at(lag);
        Regression given(rows, past.masks, job);
        given.add(past);
        const Vector weights = given.factor().weights(given.coordinates(at(0).columns[0]));
        for (std::size_t lag = 0; lag <= order; ++lag)
            points[lag].real[2 + side] = lag == 0 ? -1 : static_cast<float>(weights[lag]);
        const Samples rest = given.rest(at(0).columns[0]);
        for (std::size_t t = 0; t < rows; ++t) {
            const double in = ratio(2 * std::min(t, rows - 1 - t) + 1, 2 * rows) / tapered_share;
            points[t].real[side] =
                rest[t] * static_cast<float>(in < 1 ? (1 - std::cos(pi * in)) / 2 : 1);
        }
    }
    transform.forward(points.data(), job);
    const std::vector<std::uint32_t> places = transform.places();
    std::array<Coefficients, 2> found;
    for (std::size_t at = 0; at < transform.size(); ++at) {
        const Wave& wave = points[places[at / 2]];
        const Complex undone(wave.real[2 + at % 2], -wave.imag[2 + at % 2]);
        found[at % 2].push_back(Complex(wave.real[at % 2], wave.imag[at % 2]) * undone *
                                ratio(1, std::sqrt(std::norm(undone))));
    }
    return found;
}

/// Lane k of the real parts is the series that has the coefficients `each(f)[k]`.
template <class Each>
std::vector<Wave> in_time(const Transform& transform, const Job& job, const Each& each) {
    std::vector<Wave> points(transform.size());
    const std::vector<std::uint32_t> places = transform.places();
    for (std::size_t f = 1; f < points.size() / 2; ++f) {
        std::size_t lane = 0;
        for (const Complex value : each(f)) {
            points[places[f]].real[lane] = static_cast<float>(value.real());
            points[places[f]].imag[lane++] = static_cast<float>(value.imag());
        }
    }
    transform.inverse(points.data(), job);
    return points;
}

/// The sum of `value(f)` over the frequencies within `reach` of each.
template <class Value>
Coefficients smoothed(std::size_t count, std::size_t reach, const Value& value) {
    Coefficients running(count + 1);
    for (std::size_t f = 0; f < count; ++f) running[f + 1] = running[f] + value(f);
    Coefficients sums(count);
    for (std::size_t f = 0; f < count; ++f)
        sums[f] = running[std::min(f + reach + 1, count)] - running[f - std::min(f, reach)];
    return sums;
}

}  // namespace

Delay likeliest_delay(const Evidence& evidence, std::int64_t guess, const Job& job) {
    const Column& x = evidence.pair.x.columns[0];
    const Column& y = evidence.pair.y.columns[0];
    const Span stretch = busiest_stretch(x[Column::surprises], x.length());
    const auto rows = static_cast<double>(stretch.rows);
    const double whole = ratio(x.length(), rows);
    const Lags& lags = evidence.lags;
    const std::int64_t reach =
        std::min(std::max(-lags.front(), lags.back()), static_cast<std::int64_t>(rows / 2));
    // Whitening would leave a series without noise nothing but its rounding.
    if (std::abs(guess) > reach ||
        std::min(x.own_past().unexplained, y.own_past().unexplained) <= least_unexplained)
        return {};
    const Transform transform(stretch.rows + static_cast<std::size_t>(reach));
    const std::size_t size = transform.size();
    const auto row_of = [&](std::int64_t lag) {
        return static_cast<std::size_t>(lag + static_cast<std::int64_t>(size)) % size;
    };
    const auto at_lags = [&](const std::vector<Wave>& points) {
        Vector curve(lags.size());
        for (std::size_t p = 0; p < lags.size(); ++p)
            curve[p] = std::abs(lags[p]) <= reach ? points[row_of(lags[p])].real[0] : 0;
        return curve;
    };
    const std::array spectra = spectra_of(x, y, stretch, transform, job);
    const Coefficients& u = spectra[0];
    const Coefficients& v = spectra[1];
    const auto cross = [&](std::size_t f) { return std::conj(u[f]) * v[f]; };
    const Vector plain =
        at_lags(in_time(transform, job, [&](std::size_t f) { return std::array{cross(f)}; }));

    // The usual width of a band: the root of the rows, in frequencies.
    const double band = std::sqrt(rows);
    const auto half = static_cast<std::size_t>(band * ratio(size, rows) / 2);
    const Coefficients powers = smoothed(
        u.size(), half, [&](std::size_t f) { return Complex(std::norm(u[f]), std::norm(v[f])); });
    Delay found;
    Vector weights(u.size());
    for (const std::int64_t delay : {guess, lags[largest_in(plain)]}) {
        const Coefficients aligned = smoothed(u.size(), half, [&](std::size_t f) {
            const Root turn = transform.root(f * row_of(delay) % size);
            return cross(f) * Complex(turn.real, -turn.imag);
        });
        Vector tried(u.size());
        double sum = 0;
        for (std::size_t f = 0; f < u.size(); ++f) {
            const double power = std::abs(powers[f].real() * powers[f].imag()) + 1e-300;
            const double g = std::clamp(
                (std::norm(aligned[f]) / power * band - bias_margin) / (band - bias_margin), 0.0,
                greatest_coherence);
            sum -= std::log1p(-g);
            tried[f] = std::sqrt(g / power) / (1 - g) * g / (g + 2 * bias_margin / band);
        }
        const double information =
            whole * rows / 2 * (ratio(sum, u.size()) - 0.5 / band) - evidence.penalty(delay);
        if (information > found.information) weights = std::move(tried);
        found.information = std::max(found.information, information);
    }
    const std::vector<Wave> points = in_time(transform, job, [&](std::size_t f) {
        return std::array{cross(f) * weights[f], u[f] * std::sqrt(weights[f]),
                          v[f] * std::sqrt(weights[f])};
    });
    found.correlations = at_lags(points);
    const std::size_t shift = row_of(lags[largest_in(found.correlations)]);
    double sum = 0;
    double squares = 0;
    for (std::size_t t = 0; t < stretch.rows; ++t) {
        found.pair.values[0].push_back(points[t].real[1]);
        found.pair.values[1].push_back(points[t].real[2]);
        const double product = double{points[t].real[1]} * points[(t + shift) % size].real[2];
        sum += product;
        squares += product * product;
    }
    found.pair.masks.fill(Samples(stretch.rows, 1));
    found.rows = whole * ratio(sum * sum, squares);
    return found;
}

}  // namespace recflow::detail
