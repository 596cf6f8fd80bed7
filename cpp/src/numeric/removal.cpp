#include "numeric/removal.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/fourier.hpp"
#include "support/mean.hpp"
#include "support/require.hpp"
#include "support/rows.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t trend_bins = 256;
constexpr int fewest_rounds = 3;
constexpr int most_rounds = 200;
/// Of the deviation of what is left, so a hundredth of its variance.
constexpr double slight_error = 0.1;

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

/// A bin of rows at its mean time, in widths of the weights. Its count and sum are weighted.
struct Bin {
    double count;
    double sum;
    double time;
    /// Of its weight, from one node to the next.
    double growth;
};

/// The value at `centre` of the parabola that fits the bins best. Their weights then move on.
double local_parabola(std::vector<Bin>& bins, double centre) {
    double sums[5][2] = {};
    for (Bin& bin : bins) {
        const double u = bin.time - centre;
        const double powers[5] = {1, u, u * u, u * u * u, u * u * (u * u)};
        for (std::size_t k = 0; k < 5; ++k) {
            sums[k][0] += bin.count * powers[k];
            sums[k][1] += bin.sum * powers[k];
        }
        bin.count *= bin.growth;
        bin.sum *= bin.growth;
    }
    const double counts[5] = {sums[0][0], sums[1][0], sums[2][0], sums[3][0], sums[4][0]};
    const double moments[3] = {sums[0][1], sums[1][1], sums[2][1]};
    Cholesky factor;
    for (std::size_t k = 0; k < 3; ++k) factor.add(&counts[k], 1e-8 * counts[0]);
    return factor.weights(factor.coordinates(moments, 3))[0];
}

// Local quadratic regression with Gaussian weights (Cleveland and Devlin, 1988), at evenly spaced
// nodes, and straight between them.
void subtract_trend(Vector& values, std::size_t most_nodes, const Job& job) {
    const std::size_t n = values.size();
    const double last = std::max(static_cast<double>(n) - 1, 1.0);
    const double width = std::max(1.0 / 16, 6 / static_cast<double>(n));
    Vector nodes(std::clamp<std::size_t>(n, 2, most_nodes));
    const auto spans = static_cast<double>(nodes.size() - 1);
    std::vector<Bin> bins(std::min(n, trend_bins));
    for (std::size_t b = 0; b < bins.size(); ++b) {
        if (n > rows_a_block) job.poll();
        Mean mean;
        double rows = 0;
        for (std::size_t t = b * n / bins.size(); t < (b + 1) * n / bins.size(); ++t) {
            mean.add(values[t]);
            if (!std::isnan(values[t])) rows += static_cast<double>(t);
        }
        // But for a factor that all bins share, the weight at node s is exp(t s - t^2 / 2).
        const double time = rows / std::max(mean.count, 1.0) / last / width;
        const double weight = std::exp(-time * time / 2);
        bins[b] = {weight * mean.count, weight * mean.sum, time, std::exp(time / spans / width)};
    }
    for (std::size_t node = 0; node < nodes.size(); ++node)
        nodes[node] = local_parabola(bins, static_cast<double>(node) / spans / width);
    each_block(n, job, [&](std::size_t t, std::size_t end, const Job&) {
        for (; t < end; ++t) {
            const double place = static_cast<double>(t) / last * spans;
            const std::size_t node = std::min(static_cast<std::size_t>(place), nodes.size() - 2);
            values[t] -=
                nodes[node] + (place - static_cast<double>(node)) * (nodes[node + 1] - nodes[node]);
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

/// Fits the trend to what the seasons leave, and then the seasons to what that trend leaves.
/// Returns the sum of the squares by which the trend has moved.
double refit(const Removal& removal, Vector& values, Vector& trend, std::size_t nodes,
             const Job& job) {
    Vector with_trend(values.size());
    for (std::size_t t = 0; t < values.size(); ++t) with_trend[t] = values[t] += trend[t];
    subtract_trend(values, nodes, job);
    double moved = 0;
    for (std::size_t t = 0; t < values.size(); ++t) {
        const double fitted = with_trend[t] - values[t];
        if (!std::isnan(fitted)) moved += (fitted - trend[t]) * (fitted - trend[t]);
        trend[t] = fitted;
    }
    for (const Season& season : removal.seasons) subtract_season(season, values, job);
    return moved;
}

double sum_of_squares(const Vector& values) {
    double sum = 0;
    for (const double value : values) sum += std::isnan(value) ? 0 : value * value;
    return sum;
}

}  // namespace

// A trend and a season each take up a little of the other, so they are fitted in turn until what is
// still to be gained is slight beside what is left (backfitting; Buja et al., 1989).
void take_out(const Removal& removal, Vector& values, const Job& job, std::size_t nodes) {
    if (!removal.trend || removal.seasons.empty()) {
        if (removal.trend) subtract_trend(values, nodes, job);
        for (const Season& season : removal.seasons) subtract_season(season, values, job);
        return;
    }
    Vector trend(values.size());
    double before = 0;
    for (int round = 1; round <= most_rounds; ++round) {
        const double moved = std::sqrt(refit(removal, values, trend, nodes, job));
        if (round >= fewest_rounds) {
            if (!(moved < before)) return;
            // The moves shrink geometrically, so this is the sum of those to come.
            const double to_come = moved * moved / (before - moved);
            if (to_come <= slight_error * std::sqrt(sum_of_squares(values))) return;
        }
        before = moved;
    }
}

}  // namespace recflow::detail
