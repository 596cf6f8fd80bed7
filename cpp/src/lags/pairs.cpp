#include "lags/pairs.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "lags/naming.hpp"
#include "support/bits.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {

void check_options(const LagOptions& options) {
    require(options.alpha > 0 && options.alpha < 1, "alpha must lie between 0 and 1");
    require(options.surrogates >= 2 && options.surrogates <= max_samples,
            "there must be from 2 to 100,000,000 surrogates");
    require(options.fewest_pairs >= 3, "fewest_pairs must be at least 3");
    constexpr auto longest = static_cast<std::int64_t>(max_samples);
    for (const std::int64_t lag : options.lags)
        require(-longest <= lag && lag <= longest, "a lag is longer than any series");
}

Lags sorted_lags(Lags lags) {
    std::sort(lags.begin(), lags.end());
    lags.erase(std::unique(lags.begin(), lags.end()), lags.end());
    return lags;
}

Lags lags_within(std::size_t reach) {
    Lags lags(2 * reach + 1);
    std::iota(lags.begin(), lags.end(), -static_cast<std::int64_t>(reach));
    return lags;
}

PairLag search_pair(const Signal& x, const Signal& y, const LagOptions& options, std::size_t family,
                    Job job) {
    PairLag pair;
    if (const auto evidence =
            Evidence::of(x, y, {options.lags, std::nullopt, 1, family}, options, job.part(0.8))) {
        const Search search{x, y, *evidence};
        static_cast<Dependence&>(pair) = dependence_at(search, best_sighting(search, job), job);
        pair.tested = true;
    }
    return pair;
}

TableSurvey survey_table(const Series& table, const LagOptions& options, Job job) {
    check_options(options);
    TableSurvey survey{sorted_lags(options.lags), Vector(table.columns())};
    std::vector<std::size_t> scales(table.columns());
    job.each(table.columns(), [&](std::size_t c, Job& task) {
        const Signal features(column_of(table, c), options, task);
        scales[c] = features.time_scale(125, task);
        survey.periods[c] = features.period();
    });
    std::sort(scales.begin(), scales.end());
    const auto root = static_cast<std::size_t>(std::sqrt(table.length()));
    const std::size_t reach = std::max({std::size_t{20}, root / 2, 4 * scales[scales.size() / 2]});
    if (survey.lags.empty())
        survey.lags = lags_within(std::min({reach, table.length() / 4, std::size_t{1000}}));
    return survey;
}

std::vector<PairLag> search_pairs(const Series& table, const ColumnPairs& pairs,
                                  const LagOptions& options, Job job) {
    std::vector<bool> used(table.columns());
    for (const auto& [x, y] : pairs) used.at(x) = used.at(y) = true;
    std::vector<std::unique_ptr<Signal>> features(table.columns());
    const auto columns = static_cast<double>(std::count(used.begin(), used.end(), true));
    job.part(columns / (columns + 2 * static_cast<double>(pairs.size()) + 1))
        .each(used.size(), [&](std::size_t c, Job& task) {
            if (used[c]) features[c] = std::make_unique<Signal>(column_of(table, c), options, task);
        });
    std::vector<PairLag> found(pairs.size());
    job.each(pairs.size(), [&](std::size_t p, Job& task) {
        const auto [x, y] = pairs[p];
        LagOptions own = options;
        own.seed ^= (std::uint64_t{x} << 52U) ^ (std::uint64_t{y - 1} << 42U);
        found[p] = search_pair(*features[x], *features[y], own,
                               table.columns() * (table.columns() - 1) / 2, task);
        found[p].x = x;
        found[p].y = y;
    });
    return found;
}

void adjust_pvalues(std::vector<PairLag>& pairs) {
    // Many pairs reach far into the tail, where random phases understate chance by a few percent.
    const double raised = 1 + 0.01 * std::log(static_cast<double>(pairs.size()));
    Vector highest;
    for (const PairLag& pair : pairs) {
        highest.resize(std::max(highest.size(), pair.null_distribution.size()));
        for (std::size_t s = 0; s < pair.null_distribution.size(); ++s) {
            highest[s] = std::max(highest[s], raised * pair.null_distribution[s]);
        }
    }
    for (PairLag& pair : pairs) pair.pvalue = pair.tested ? pvalue_of(pair.statistic, highest) : 1;
}

}  // namespace detail

std::vector<PairLag> find_lags(const Series& table, const LagOptions& options,
                               const Execution& execution) {
    detail::require(table.columns() > 1, "the table has one column, and a lag needs two");
    detail::Monitor monitor(execution);
    detail::Job job(monitor);
    LagOptions settled = options;
    settled.lags =
        detail::survey_table(table, options, job.part(1 / static_cast<double>(table.columns())))
            .lags;
    detail::ColumnPairs pairs;
    for (std::size_t x = 0; x < table.columns(); ++x) {
        for (std::size_t y = x + 1; y < table.columns(); ++y) pairs.emplace_back(x, y);
    }
    std::vector<PairLag> found = detail::search_pairs(table, pairs, settled, job);
    detail::adjust_pvalues(found);
    return found;
}

}  // namespace recflow
