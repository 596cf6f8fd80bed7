// A score for every ordered pair of columns, significant or not (Geweke, 1982).
//
// It is log(variance that the target's forecast leaves without the source / with it), in vector
// autoregressions of the values and of their normal scores; or by the pair's link, if that is more.
// What the two share within a step, -log(1 - partial correlation^2), is split between the two
// directions as the lagged parts are.
#include <algorithm>
#include <cmath>

#include "drivers/drivers.hpp"

namespace recflow::detail {
namespace {

/// Of the autoregression, whose cost grows with their cube.
constexpr std::size_t most_coefficients = 512;
constexpr std::size_t rows_a_coefficient = 3;

/// The log of the ratio of variances, from the share that is explained.
double score_of(double share) { return -std::log1p(-std::min(share, 0.999)); }

/// The columns of the factor's inverse, up to `count`. Their dot products are the matrix's inverse.
std::vector<Vector> inverse_of(const Cholesky& factor, std::size_t count) {
    std::vector<Vector> columns(count, Vector(count));
    for (std::size_t c = 0; c < count; ++c) {
        columns[c][c] = 1;
        columns[c] = factor.coordinates(columns[c].data(), count);
    }
    return columns;
}

/// The lagged parts of the scores, and then those within a step, for one feature of
/// each column. The order is Akaike's. A missing value is the one before it.
Vector autoregression_scores(const Table& table, std::size_t feature, std::size_t longest,
                             const Job& job) {
    const std::size_t k = table.size();
    Term lagged;
    for (std::size_t c = 0; c < k * (longest + 1); ++c)
        lagged.columns.push_back(table[c % k][feature] + longest - c / k);
    const Starts now = lagged.leading(k).columns;
    Regression given(table[0].length() - longest, {}, job);
    given.add({{&lagged.columns[k], lagged.columns.data() + lagged.columns.size()}});
    std::vector<Vector> along;
    for (const float* values : now) along.push_back(given.coordinates(values));
    Vector left = dot_products(now, now, given.rows(), nullptr, job);
    const double rounding = least_unexplained * given.count();
    struct {
        double cost = HUGE_VAL;
        std::size_t used = 0;
        Vector left;
        Cholesky factor;
    } best;
    for (std::size_t used = 1; used <= given.columns().size(); ++used) {
        job.poll();
        for (std::size_t p = 0; p < k * k; ++p)
            left[p] -= along[p / k][used - 1] * along[p % k][used - 1];
        if (used == 1 || (used - 1) % k != 0) continue;
        Cholesky factor;
        double cost = ratio(2 * used * k, given.count());
        for (std::size_t j = 0; j < k; ++j)
            cost += std::log(std::max(factor.add(&left[j * k], rounding), rounding));
        if (cost < best.cost) best = {cost, used, left, factor};
    }
    const std::vector<Vector> inverse = inverse_of(given.factor(), best.used);
    const std::vector<Vector> precision = inverse_of(best.factor, k);
    Vector scores(2 * k * k);
    for (std::size_t i = 0; i < k; ++i) {
        job.poll();
        // What only the source's lags explain lies along their columns of the inverse.
        const auto products_with = [&](const Vector& vector) {
            Vector products;
            for (std::size_t c = 1 + i; c < best.used; c += k)
                products.push_back(dot(inverse[c], vector));
            return products;
        };
        Cholesky own;
        for (std::size_t c = 1 + i; c < best.used; c += k)
            own.add(products_with(inverse[c]).data(), 1e-12 * dot(inverse[c], inverse[c]));
        for (std::size_t j = 0; j < k; ++j) {
            const Vector added = own.coordinates(products_with(along[j]).data(), own.size());
            scores[i * k + j] =
                std::log1p(dot(added, added) / std::max(best.left[j * k + j], rounding));
            const double norms = dot(precision[i], precision[i]) * dot(precision[j], precision[j]);
            scores[(k + i) * k + j] =
                score_of(ratio(std::pow(dot(precision[i], precision[j]), 2), norms));
        }
    }
    return scores;
}

}  // namespace

Vector pair_scores(const Table& table, std::size_t max_lag, const std::vector<Link>& links,
                   Job job) {
    const std::size_t k = table.size();
    const std::size_t length = table[0].length();
    const std::size_t longest =
        std::min({max_lag, most_coefficients / k, (length - max_lag) / rows_a_coefficient / k});
    std::vector<Vector> fits(2, Vector(2 * k * k));
    each_long_task(longest > 0 ? 2 : 0, length, job, [&](std::size_t feature, Job& task) {
        fits[feature] = autoregression_scores(table, feature, longest, task);
    });
    Vector parts(2 * k * k);
    for (std::size_t at = 0; at < parts.size(); ++at) parts[at] = (fits[0][at] + fits[1][at]) / 2;
    for (const Link& link : links) {
        const std::size_t first = link.lag == 0 ? k * k : 0;
        double& part = parts[first + link.source * k + link.target];

        part = std::max(part, score_of(link.strength));
        if (link.lag == 0) parts[first + link.target * k + link.source] = part;
    }
    Vector scores(k * k, std::nan(""));
    for (std::size_t at = 0; at < scores.size(); ++at) {
        const double both_ways = parts[at] + parts[at % k * k + at / k];
        const double share = both_ways > 0 ? parts[at] / both_ways : 0.5;
        if (at / k != at % k) scores[at] = parts[at] + share * parts[k * k + at];
    }
    return scores;
}

}  // namespace recflow::detail
