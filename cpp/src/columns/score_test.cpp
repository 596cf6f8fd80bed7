#include "columns/score_test.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numeric/fourier.hpp"

namespace recflow::detail {
namespace {

/// The share of alpha that the first column has. The first k have 1 / k of that.
constexpr double first_weight = 0.4;

/// For each residual and direction, how many times their memories widen the scatter of their dot
/// product: the overlap of their spectra, by Bartlett's formula.
std::array<Vector, 2> widenings(const std::vector<Samples>& rests, const Starts& directions,
                                const Job& job) {
    Panel panel;
    for (std::size_t k = 0; k < directions.size(); ++k) panel[k].values = directions[k];
    for (std::size_t r = 0; r < 2; ++r) panel[term_columns + r].values = rests[r].data();
    const Spectrum spectrum(panel, rests[0].size(), job);
    double totals[bundle] = {};
    double overlaps[2][term_columns] = {};
    for (std::size_t place = 0; place < spectrum.size(); ++place) {
        const Bundle power = spectrum.power(place);
        for (std::size_t k = 0; k < bundle; ++k) totals[k] += power.at[k];
        for (std::size_t r = 0; r < 2; ++r) {
            const double own = power.at[term_columns + r];
            for (std::size_t k = 0; k < term_columns; ++k) overlaps[r][k] += own * power.at[k];
        }
    }
    const auto size = static_cast<double>(spectrum.size());
    std::array<Vector, 2> found;
    for (std::size_t at = 0; at < 2 * term_columns; ++at) {
        const double flat = totals[term_columns + at % 2] * totals[at / 2] / size;
        // Less two standard errors of white series.
        found[at % 2].push_back(
            std::max(ratio(overlaps[at % 2][at / 2], flat) - 2 / std::sqrt(size), 1.0));
    }
    return found;
}

// Rare events fool the plain statistic where they coincide, and White's, which takes its variance
// from the products themselves, where they do not; so the lesser counts.
std::vector<Statistic> statistics_of(const Samples& rest, Starts directions, const Vector& widening,
                                     double freedom, double count, const Job& job) {
    const std::size_t width = directions.size();
    const Term products = product_of({directions}, {Starts(width, rest.data())}, rest.size());
    const Vector scatter =
        dot_products(products.columns, products.columns, rest.size(), nullptr, job);
    directions.push_back(rest.data());
    Vector scores = dot_products({rest.data()}, directions, rest.size(), nullptr, job);
    const double squares = scores.back();
    std::vector<Statistic> found;
    Cholesky factor;
    double share = 0;
    double plain = 0;
    for (std::size_t k = 0; k < width; ++k) {
        share += ratio(scores[k] * scores[k], squares);
        scores[k] /= std::sqrt(widening[k]);
        plain += ratio(scores[k] * scores[k], squares);
        factor.add(&scatter[k * width], 1e-9 * scatter[k * width + k]);
        const Vector whitened = factor.coordinates(scores.data(), k + 1);
        const double least = std::min(plain, dot(whitened, whitened) / count);
        found.push_back({chi_squared_evidence(least * freedom, factor.rank(k + 1)),
                         chi_squared_evidence(share * freedom, factor.rank(k + 1)),
                         std::min(share, 1.0)});
    }
    return found;
}

}  // namespace

double chi_squared_evidence(double statistic, std::size_t freedom) {
    if (freedom == 0 || statistic <= 0) return 0;
    const double half = statistic / 2;
    const bool odd = freedom % 2 == 1;
    // The tail, times exp(half), is a finite series; for odd freedom it begins with the normal one.
    const double normal_tail =
        half < 500 ? std::erfc(std::sqrt(half)) * std::exp(half) : 1 / std::sqrt(pi * half);
    double sum = odd ? normal_tail : 0;
    double term = odd ? 2 * std::sqrt(half / pi) : 1;
    for (std::size_t j = 1; j <= freedom / 2; ++j) {
        sum += term;
        term *= half / (static_cast<double>(j) + (odd ? 0.5 : 0));
    }
    return std::max(half - std::log(sum), 0.0);
}

Samples sizes_of(Samples rest) {
    for (float& value : rest) value = std::abs(value);
    return rest;
}

Statistic score_test(const Term& term, const Regression& given, const float* target, double weight,
                     const Job& job) {
    const std::size_t before = given.columns().size();
    const std::size_t width = term.columns.size();
    Regression grown = given;
    grown.add(term);
    if (width == 0 || grown.freedom() < fewest_free_rows) return {};
    const double count = grown.count();
    const double freedom = count - static_cast<double>(grown.factor().rank(before));
    // Of the target, then of its size, and of the term's first two columns.
    std::vector<Samples> rests =
        grown.rests({target, term.columns[0], term.columns[width > 1 ? 1 : 0]}, before);
    const Starts lines{rests[0].data(), rests[1].data(), rests[2].data()};
    const Vector sums = dot_products(lines, lines, grown.rows(), nullptr, job);
    if (sums[0] < least_unexplained * count) return {};
    rests[1] = std::move(grown.rests({sizes_of(rests[0]).data()}, before)[0]);
    const Term directions = grown.directions(before, before + width);
    const std::array<Vector, 2> widening = widenings(rests, directions.columns, job);
    const std::vector<Statistic> level =
        statistics_of(rests[0], directions.columns, widening[0], freedom, count, job);
    Statistic best;
    const auto consider = [&](Statistic one, std::size_t columns, bool in_size) {
        const double price = -std::log(ratio(weight * first_weight, columns));
        const double fit = std::max(best.fit, one.fit - price);
        if (one.evidence - price > best.evidence)
            best = {one.evidence - price, 0, one.share, in_size};
        best.fit = fit;
    };
    for (std::size_t k = 1; k < 2 * width; k *= 2)
        consider(level[std::min(k, width) - 1], k, false);
    if (width >= coarse_features)
        consider(statistics_of(rests[1], directions.leading(coarse_features).columns, widening[1],
                               freedom, count, job)
                     .back(),
                 coarse_features, true);
    double explained = (level.back().share - ratio(width, freedom)) / 2;
    for (std::size_t k = 1; k < lines.size() && !best.in_size; ++k) {
        const double share = ratio(sums[k] * sums[k], sums[0] * sums[k * lines.size() + k]);
        if (share > explained) best.sign = sums[k] > 0 ? 1 : -1;
        explained = std::max(explained, share);
    }
    return best;
}

}  // namespace recflow::detail
