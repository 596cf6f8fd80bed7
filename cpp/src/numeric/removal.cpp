#include "numeric/removal.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/fourier.hpp"
#include "support/mean.hpp"
#include "support/require.hpp"
#include "support/rows.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t trend_bins = 128;
constexpr std::size_t trend_spans = 32;

/// The weights of the functions whose sum fits the bins' means best. `functions` is
/// [function][bin].
Vector fit_to_bins(const std::vector<Vector>& functions, const std::vector<Mean>& bins) {
    Cholesky factor;
    Vector moments;
    Vector weighted(bins.size());
    double total = 0;
    for (std::size_t b = 0; b < bins.size(); ++b) total += bins[b].count;
    for (const Vector& function : functions) {
        double moment = 0;
        for (std::size_t b = 0; b < bins.size(); ++b) {
            weighted[b] = function[b] * bins[b].count;
            moment += function[b] * bins[b].sum;
        }
        Vector products;
        for (std::size_t k = 0; k <= factor.size(); ++k)
            products.push_back(dot(weighted, functions[k]));
        factor.add(products.data(), 1e-8 * total);
        moments.push_back(moment);
    }
    return factor.weights(factor.coordinates(moments.data(), moments.size()));
}

// Parabolas are fitted locally, with Gaussian weights, and each time blends the two beside it.
void subtract_trend(Vector& values, const Job& job) {
    const std::size_t n = values.size();
    const double last = std::max(static_cast<double>(n) - 1, 1.0);
    std::vector<Mean> means(std::min(n, trend_bins));
    std::vector<Mean> times(means.size());
    for (std::size_t b = 0; b < means.size(); ++b) {
        if (n > rows_a_block) job.poll();
        for (std::size_t t = b * n / means.size(); t < (b + 1) * n / means.size(); ++t) {
            means[b].add(values[t]);
            if (!std::isnan(values[t])) times[b].add(static_cast<double>(t) / last * trend_spans);
        }
    }
    const double width = std::max(1.0 / 16, 6 / static_cast<double>(n)) * trend_spans;
    std::vector<Vector> parabolas;
    for (std::size_t node = 0; node <= trend_spans; ++node) {
        double powers[5] = {};
        double moments[3] = {};
        for (std::size_t b = 0; b < means.size(); ++b) {
            const double u =
                (times[b].sum / std::max(times[b].count, 1.0) - static_cast<double>(node)) / width;
            if (std::abs(u) > 6) continue;
            double weight = std::exp(-u * u / 2);
            for (std::size_t k = 0; k < 5; ++k, weight *= u) {
                powers[k] += weight * means[b].count;
                if (k < 3) moments[k] += weight * means[b].sum;
            }
        }
        Cholesky factor;
        for (std::size_t k = 0; k < 3; ++k) factor.add(&powers[k], 1e-8 * powers[0]);
        parabolas.push_back(factor.weights(factor.coordinates(moments, 3)));
    }
    each_block(n, job, [&](std::size_t t, std::size_t end, const Job&) {
        for (; t < end; ++t) {
            const double place = static_cast<double>(t) / last * trend_spans;
            const auto at = [&](std::size_t node) {
                const double u = (place - static_cast<double>(node)) / width;
                return parabolas[node][0] + u * (parabolas[node][1] + u * parabolas[node][2]);
            };
            const std::size_t node = std::min(static_cast<std::size_t>(place), trend_spans - 1);
            values[t] -= at(node) + (place - static_cast<double>(node)) * (at(node + 1) - at(node));
        }
    });
}

void subtract_season(const Season& season, Vector& values, const Job& job) {
    require(season.places.size() == values.size(), "a season needs a place for each row");
    require(season.size <= 1'000'000 && season.harmonics <= 100, "a season is too fine");
    std::vector<Mean> means(season.size);
    for (std::size_t t = 0; t < values.size(); ++t) {
        job.poll_at(t);
        require(season.places[t] < season.size, "a place lies outside its season");
        means[season.places[t]].add(values[t]);
    }
    std::vector<Vector> waves(2 * season.harmonics + 1, Vector(season.size));
    for (std::size_t k = 0; k < waves.size(); ++k) {
        const std::size_t harmonic = (k + 1) / 2;
        for (std::size_t b = 0; b < season.size; ++b) {
            const double angle =
                2 * pi * static_cast<double>(harmonic * b) / static_cast<double>(season.size);
            waves[k][b] = k % 2 == 0 ? std::cos(angle) : std::sin(angle);
        }
    }
    const Vector weights = fit_to_bins(waves, means);
    Vector fitted(season.size);
    for (std::size_t k = 0; k < waves.size(); ++k) {
        for (std::size_t b = 0; b < season.size; ++b) fitted[b] += weights[k] * waves[k][b];
    }
    for (std::size_t t = 0; t < values.size(); ++t) values[t] -= fitted[season.places[t]];
}

}  // namespace

// A trend and a season each take up a little of the other, so the trend is fitted again to what
// the seasons leave.
void take_out(const Removal& removal, Vector& values, const Job& job) {
    const int rounds = removal.trend && !removal.seasons.empty() ? 3 : 1;
    Vector trend(rounds > 1 ? values.size() : 0);
    for (int round = 0; round < rounds; ++round) {
        for (std::size_t t = 0; t < trend.size(); ++t) trend[t] = values[t] += trend[t];
        if (removal.trend) subtract_trend(values, job);
        for (std::size_t t = 0; t < trend.size(); ++t) trend[t] -= values[t];
        for (const Season& season : removal.seasons) subtract_season(season, values, job);
    }
}

}  // namespace recflow::detail
