#include "drivers/scores.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

namespace recflow::detail {
namespace {

/// Of the autoregression, whose cost grows with their cube.
constexpr std::size_t most_coefficients = 512;
constexpr std::size_t rows_a_coefficient = 3;
/// A lagged part of so many times its mean by chance is clear.
constexpr double clear = 5;
constexpr double greatest_share = 0.999;

/// The columns of the factor's inverse, up to `count`. Their dot products are the matrix's inverse.
std::vector<Vector> inverse_of(const Cholesky& factor, std::size_t count) {
    std::vector<Vector> columns(count, Vector(count));
    for (std::size_t c = 0; c < count; ++c) {
        columns[c][c] = 1;
        columns[c] = factor.coordinates(columns[c].data(), count);
    }
    return columns;
}

/// The lagged parts of the scores, and then those within a step, for one feature of each column.
/// The order is Akaike's. A missing value is the one before it.
Vector autoregression_scores(const Table& table, std::size_t feature, std::size_t longest,
                             const Job& job) {
    const std::size_t k = table.size();
    const auto at = [&](std::size_t lag) {
        Term term;
        for (const Column& column : table) term.columns.push_back(column[feature] + longest - lag);
        return term;
    };
    Regression given(table[0].length() - longest, {}, job);
    for (std::size_t lag = 1; lag <= longest; ++lag) given.add(at(lag));
    std::vector<Vector> along;
    for (const float* now : at(0).columns) along.push_back(given.coordinates(now));
    Vector left = dot_products(at(0).columns, at(0).columns, given.rows(), nullptr, job);
    Vector best_left;
    std::vector<Vector> precision;
    std::pair<double, std::size_t> best{std::numeric_limits<double>::infinity(), 0};
    for (std::size_t used = 1; used <= given.columns().size(); ++used) {
        job.poll();
        for (std::size_t p = 0; p < left.size(); ++p)
            left[p] -= along[p / k][used - 1] * along[p % k][used - 1];
        if (used == 1 || (used - 1) % k != 0) continue;
        Cholesky factor;
        for (std::size_t j = 0; j < k; ++j)
            factor.add(&left[j * k], least_unexplained * given.count());
        const std::vector<Vector> inverse = inverse_of(factor, k);
        double cost = 2 * static_cast<double>(used * k) / given.count();
        for (std::size_t j = 0; j < k; ++j)
            cost -= 2 * std::log(factor.adds_direction(j)
                                     ? inverse[j][j]
                                     : 1 / std::sqrt(least_unexplained * given.count()));
        if (cost < best.first)
            std::tie(best, best_left, precision) = std::tuple{std::pair{cost, used}, left, inverse};
    }
    const std::vector<Vector> inverse = inverse_of(given.factor(), best.second);
    Vector scores(2 * k * k);
    for (std::size_t i = 0; i < k; ++i) {
        job.poll();
        // What only the source's lags explain lies along their columns of the inverse.
        const auto products_with = [&](const Vector& vector) {
            Vector products;
            for (std::size_t c = 1 + i; c < best.second; c += k)
                products.push_back(dot(inverse[c], vector));
            return products;
        };
        Cholesky own;
        for (std::size_t c = 1 + i; c < best.second; c += k)
            own.add(products_with(inverse[c]).data(), 1e-12 * dot(inverse[c], inverse[c]));
        for (std::size_t j = 0; j < k; ++j) {
            const Vector added = own.coordinates(products_with(along[j]).data(), own.size());
            scores[i * k + j] =
                std::log1p(dot(added, added) /
                           std::max(best_left[j * k + j], least_unexplained * given.count()));
            const double shared =
                std::pow(dot(precision[i], precision[j]), 2) /
                (dot(precision[i], precision[i]) * dot(precision[j], precision[j]) + 1e-300);
            scores[(k + i) * k + j] = -std::log1p(-std::min(shared, greatest_share));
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
        const bool seen = link.sign != 0 &&
                          part * static_cast<double>(length) > clear * static_cast<double>(longest);
        if (!seen) part = std::max(part, -std::log1p(-std::min(link.strength, greatest_share)));
        if (link.lag == 0) parts[first + link.target * k + link.source] = part;
    }
    Vector scores(k * k);
    for (std::size_t at = 0; at < scores.size(); ++at) {
        const double both_ways = parts[at] + parts[at % k * k + at / k];
        scores[at] =
            at / k == at % k
                ? std::nan("")
                : parts[at] + parts[k * k + at] * (both_ways > 0 ? parts[at] / both_ways : 0.5);
    }
    return scores;
}

}  // namespace recflow::detail
