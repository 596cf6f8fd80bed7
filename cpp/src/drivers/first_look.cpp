// What is known of a table's columns before any target is searched.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "drivers/drivers.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t least_default_lag = 8;
constexpr std::size_t longest_default_lag = 100;

/// The most pairs, times rows, times lags, that are looked at.
constexpr std::uint64_t work_for_default_lag = 5'000'000'000;
/// The upper quartile of a squared standard normal variable.
constexpr double quartile_by_chance = 1.32;

bool repeats(const Column& a, const Column& b, const Job& job) {
    const Term first = a.term(0, 0).leading(2);
    const Term second = b.term(0, 0).leading(2);
    Regression given(a.length(), second.masks, job);
    given.add(first);
    return given.freedom() >= fewest_free_rows &&
           std::min(given.left(second.columns[0]), given.left(second.columns[1])) < 1e-5;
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
            const bool alike = 2 * product(c, d) * product(c, d) > product(c, c) * product(d, d);
            if (alike && originals[d] == d && repeats(network[d], network[c], job))
                originals[c] = d;
        }
    }
    return originals;
}

std::size_t default_max_lag(const Table& network, Job job) {
    const std::size_t length = network[0].length();
    const std::size_t pairs = network.size() * network.size();
    const std::size_t spare = length - std::min(length, fewest_rows_for_drivers(0));
    const std::size_t allowed = std::max<std::size_t>(
        std::min({length / 12, spare / 4, max_driver_candidates / network.size()}), 1);
    const std::size_t affordable = work_for_default_lag / pairs / std::min(length, rows_to_look_at);
    const std::size_t reach = std::min({allowed, longest_default_lag, affordable});
    if (reach <= least_default_lag) return std::min(allowed, least_default_lag);
    const std::size_t rows = std::min(length - reach, rows_to_look_at);
    Starts targets;
    for (const Column& column : network)
        targets.push_back(column[Column::surprises + score_feature] + reach);
    // Twice what Gaussian surprises would reach once in a thousand tables, as real ones are not.
    const double needed = 4 * std::log(500 * static_cast<double>(pairs * reach));
    std::vector<std::size_t> furthest(network.size());
    job.each(network.size(), [&](std::size_t source, Job& task) {
        const Column& column = network[source];
        const std::size_t kind =
            column.own_past().determines() ? Column::values : Column::surprises;
        Starts lagged;
        for (std::size_t at = 0; at < 2 * reach; ++at)
            lagged.push_back(column[kind + score_feature + at % 2] + reach - at / 2 - 1);
        Vector sums = dot_products(targets, lagged, rows, nullptr, task);
        for (double& sum : sums) sum *= sum;
        for (std::size_t target = 0; target < network.size(); ++target) {
            double* first = &sums[target * lagged.size()];
            const auto top =
                static_cast<std::size_t>(std::max_element(first, first + 2 * reach) - first);
            // A shared rhythm agrees at most lags, and a link at few.
            std::sort(first, first + 2 * reach);
            const double usual =
                std::max(first[reach * 3 / 2] / quartile_by_chance, static_cast<double>(rows));
            if (target != source && first[2 * reach - 1] > needed * usual)
                furthest[source] = std::max(furthest[source], top / 2 + 1);
        }
    });
    const std::size_t seen = *std::max_element(furthest.begin(), furthest.end());
    return std::clamp(seen + 2 + seen / 4, least_default_lag,
                      std::max(reach, std::min(allowed, seen + 2)));
}

}  // namespace recflow::detail
