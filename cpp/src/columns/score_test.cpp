#include "columns/score_test.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numeric/fourier.hpp"

namespace recflow::detail {
namespace {

constexpr double fewest_free_rows = 10;
/// In root mean squares.
constexpr double largest_size = 2.5;

/// For each residual and direction, how many times their memories widen the scatter of their dot
/// product: the overlap of their spectra, by Bartlett's formula.
std::array<Bundle, 2> widenings(const std::vector<Samples>& rests,
                                const std::vector<Samples>& directions, const Job& job) {
    Panel panel;
    for (std::size_t k = 0; k < directions.size(); ++k) panel[k].values = directions[k].data();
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
    const double scatter = 2 / std::sqrt(static_cast<double>(spectrum.size()));  // of white series
    std::array<Bundle, 2> found{};
    for (std::size_t r = 0; r < 2; ++r) {
        for (std::size_t k = 0; k < directions.size(); ++k) {
            const double flat =
                totals[term_columns + r] * totals[k] / static_cast<double>(spectrum.size());
            found[r].at[k] =
                static_cast<float>(flat > 0 ? std::max(overlaps[r][k] / flat - scatter, 1.0) : 1);
        }
    }
    return found;
}

// Rare events fool the plain statistic where they coincide, and the one that takes its variance
// from the products themselves where they do not; so the lesser counts.
Gains gains_of(const Samples& rest, const std::vector<Samples>& directions, const Bundle& widening,
               double freedom, double count, const Job& job) {
    const std::size_t width = directions.size();
    Starts starts;
    for (const Samples& direction : directions) starts.push_back(direction.data());
    const Term products =
        product_of({starts, {}, {}}, {Starts(width, rest.data()), {}, {}}, rest.size());
    const Vector scatter =
        dot_products(products.columns, products.columns, rest.size(), nullptr, job);
    starts.push_back(rest.data());
    Vector scores = dot_products({rest.data()}, starts, rest.size(), nullptr, job);
    const double squares = scores.back();
    Gains gains;
    if (squares <= 0) return gains;
    Cholesky factor;
    double explained = 0;
    double plain = 0;
    std::size_t used = 0;
    for (std::size_t k = 0; k < width; ++k) {
        explained += scores[k] * scores[k] / squares;
        scores[k] /= std::sqrt(widening.at[k]);
        plain += scores[k] * scores[k] / squares * freedom;
        factor.add(&scatter[k * width], 1e-9 * scatter[k * width + k]);
        used += factor.adds_direction(k) ? 1U : 0U;
        const Vector whitened = factor.coordinates(scores.data(), k + 1);
        const double robust = dot(whitened, whitened) * freedom / count;
        gains.share[k] = std::min(explained, 1.0);
        gains.freedom[k] = used;
        gains.evidence[k] = chi_squared_evidence(std::min(plain, robust), used);
    }
    return gains;
}

}  // namespace

Gain Gains::best() const {
    const auto k = static_cast<std::size_t>(std::max_element(evidence.begin(), evidence.end()) -
                                            evidence.begin());
    return {evidence[k], share[k]};
}

double chi_squared_evidence(double statistic, std::size_t freedom) {
    if (freedom == 0 || statistic <= 0) return 0;
    const double half = statistic / 2;
    const bool odd = freedom % 2 == 1;
    // The tail, times exp(half), is a finite series; for odd freedom it begins with the normal
    // tail.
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

Samples sizes_of(const Samples& rest, double count) {
    double squares = 0;
    for (const double value : rest) squares += value * value;
    const auto largest = static_cast<float>(largest_size * std::sqrt(squares / count));
    Samples sizes(rest.size());
    std::transform(rest.begin(), rest.end(), sizes.begin(),
                   [&](float value) { return std::min(std::abs(value), largest); });
    return sizes;
}

ScoreTest score_test(const Term& term, const Regression& given, const float* target,
                     const Job& job) {
    const std::size_t before = given.columns().size();
    Regression grown = given;
    grown.add(term);
    ScoreTest found;
    const double count = grown.count();
    if (count < static_cast<double>(grown.rank(grown.columns().size())) + fewest_free_rows)
        return found;
    found.freedom = count - static_cast<double>(grown.rank(before));
    std::vector<Samples> rests =
        grown.rests({target, term.columns[term.columns.size() > 1 ? 1 : 0]}, before);
    const double squares = grown.squares(rests[0].data());
    if (squares < least_unexplained * count) return found;
    const Samples second = std::exchange(
        rests[1], std::move(grown.rests({sizes_of(rests[0], count).data()}, before)[0]));
    const std::vector<Samples> directions = grown.directions(before, grown.columns().size());
    const std::array<Bundle, 2> widening = widenings(rests, directions, job);
    found.level = gains_of(rests[0], directions, widening[0], found.freedom, count, job);
    found.size = gains_of(rests[1], directions, widening[1], found.freedom, count, job);
    for (std::size_t k = 0; k < std::min<std::size_t>(2, directions.size()); ++k) {
        const Samples& alone = k == 0 ? directions[0] : second;
        const Vector sums = dot_products({alone.data()}, {rests[0].data(), alone.data()},
                                         alone.size(), nullptr, job);
        const double slope = sums[1] > 0 ? sums[0] / std::sqrt(sums[1] * squares) : 0;
        if (std::abs(slope) > std::abs(found.slope)) found.slope = slope;
    }
    return found;
}

}  // namespace recflow::detail
