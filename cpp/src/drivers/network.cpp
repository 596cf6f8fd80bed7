#include "drivers/network.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace recflow::detail {
namespace {

constexpr std::size_t least_default_lag = 8;
constexpr std::size_t longest_default_lag = 100;
/// To look for repeats and for the default lag, which need no more.
constexpr std::size_t rows_to_look_at = 20'000;
/// Multiplications that the default lag may cost.
constexpr double work_for_default_lag = 1e10;
/// The upper quartile of a squared standard normal variable.
constexpr double quartile_by_chance = 1.32;

bool repeats(const Column& a, const Column& b, const Job& job) {
    Term both = a.term(0, 0);
    both += b.term(0, 0);
    Regression given(a.length(), both.masks, job);
    given.add(a.term(0, 0).leading(2));
    const auto is_explained = [&](const float* values) {
        return given.squares(given.rest(values).data()) < 1e-5 * given.count();
    };
    return given.count() >= 20 &&
           (is_explained(b.term(0, 0).columns[0]) || is_explained(b.term(0, 0).columns[1]));
}

}  // namespace

std::vector<std::size_t> originals_of(const Table& network, const Job& job) {
    Starts scores;
    for (const Column& column : network) scores.push_back(column[score_feature]);
    const std::size_t rows = std::min(network[0].length(), rows_to_look_at);
    const Vector sums = dot_products(scores, scores, rows, nullptr, job);
    const auto product = [&](std::size_t a, std::size_t b) { return sums[a * network.size() + b]; };
    std::vector<std::size_t> originals(network.size());
    std::iota(originals.begin(), originals.end(), 0);
    for (std::size_t c = 0; c < network.size(); ++c) {
        for (std::size_t d = 0; d < c && originals[c] == c; ++d) {
            const bool alike = product(c, d) * product(c, d) > 0.6 * product(c, c) * product(d, d);
            if (alike && originals[d] == d && repeats(network[d], network[c], job))
                originals[c] = d;
        }
    }
    return originals;
}

std::size_t default_max_lag(const Table& network, Job job) {
    const std::size_t length = network[0].length();
    const auto pairs = static_cast<double>(network.size() * network.size());
    const auto affordable = static_cast<std::size_t>(
        work_for_default_lag /
        (2 * pairs * static_cast<double>(std::min(length, rows_to_look_at))));
    const std::size_t allowed = std::max<std::size_t>(
        std::min({length / 12, (length - std::min(length, fewest_rows_for_drivers(0))) / 4,
                  max_driver_candidates / network.size()}),
        1);
    const std::size_t reach = std::min({allowed, longest_default_lag, affordable});
    if (reach <= least_default_lag) return std::min(allowed, least_default_lag);
    const std::size_t rows = std::min(length - reach, rows_to_look_at);
    Starts targets;
    for (const Column& column : network)
        targets.push_back(column[Column::surprises + score_feature] + reach);
    // Twice what Gaussian surprises would reach once in a thousand tables, as real ones are not.
    const double needed = 4 * std::log(500 * pairs * static_cast<double>(reach));
    std::vector<std::size_t> furthest(network.size());
    job.each(network.size(), [&](std::size_t source, Job& task) {
        const Column& column = network[source];
        const std::size_t kind =
            column.own_past().determines() ? Column::values : Column::surprises;
        Starts lagged;
        for (std::size_t lag = 1; lag <= reach; ++lag) {
            for (const std::size_t feature : {score_feature, score_feature + 1})
                lagged.push_back(column[kind + feature] + reach - lag);
        }
        Vector sums = dot_products(targets, lagged, rows, nullptr, task);
        for (double& sum : sums) sum *= sum;
        for (std::size_t target = 0; target < network.size(); ++target) {
            const double* first = &sums[target * lagged.size()];
            const double* top = std::max_element(first, first + lagged.size());
            // A shared rhythm agrees at most lags, and a link at few.
            Vector ranked(first, first + lagged.size());
            std::sort(ranked.begin(), ranked.end());
            const double usual = ranked[ranked.size() * 3 / 4] / quartile_by_chance;
            if (target != source && *top > needed * std::max(usual, static_cast<double>(rows)))
                furthest[source] =
                    std::max(furthest[source], static_cast<std::size_t>(top - first) / 2 + 1);
        }
    });
    const std::size_t seen = *std::max_element(furthest.begin(), furthest.end());
    return std::clamp(seen + 2 + seen / 4, least_default_lag,
                      std::max(reach, std::min(allowed, seen + 2)));
}

}  // namespace recflow::detail
