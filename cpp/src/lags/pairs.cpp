#include "lags/pairs.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "lags/lag_selection.hpp"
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

PairLag search_pair(Pair pair, const LagOptions& options, std::size_t family, Job job) {
    const Evidence evidence(pair, {options.lags, infinity, family}, options, job.part(0.8));
    if (evidence.is_empty()) return {};
    return {LagSelection(evidence, job).dependence(), 0, 0, true};
}

std::pair<Lags, Vector> survey_table(const Table& table, const LagOptions& options, Job job) {
    constexpr std::size_t longest = 1000;
    check_options(options);
    Vector periods(table.size());
    std::vector<std::size_t> scales(table.size());
    const std::size_t length = table[0].length();
    each_long_task(table.size(), length, job, [&](std::size_t c, Job& task) {
        Signal signal({table[c]}, {}, task);
        signal.find_spectra(task);
        scales[c] = signal.time_scale(longest / 8, task);
        periods[c] = signal.period();
    });
    std::sort(scales.begin(), scales.end());
    const auto reach = static_cast<std::int64_t>(
        std::min({std::max(least_reach(length), 4 * scales[scales.size() / 2]), most_reach(length),
                  longest}));
    return {options.lags.empty() ? lags_between(-reach, reach) : sorted_lags(options.lags),
            periods};
}

std::vector<PairLag> search_pairs(const Table& table, const ColumnPairs& pairs,
                                  const LagOptions& options, Job job) {
    std::vector<bool> wanted(table.size());
    for (const auto& [x, y] : pairs) wanted.at(x) = wanted.at(y) = true;
    std::vector<std::optional<Signal>> signals(table.size());
    job.part(0).each(signals.size(), [&](std::size_t c, Job& task) {
        if (wanted[c]) signals[c].emplace(Table{table[c]}, Removal{}, task).find_spectra(task);
    });
    std::vector<PairLag> found(pairs.size());
    each_long_task(pairs.size(), table[0].length(), job, [&](std::size_t p, Job& task) {
        const auto [x, y] = pairs[p];
        LagOptions own = options;
        own.seed ^= (std::uint64_t{x} << 52U) ^ (std::uint64_t{y - 1} << 42U);
        found[p] = search_pair({*signals[x], *signals[y]}, own,
                               table.size() * (table.size() - 1) / 2, task);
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
        for (std::size_t s = 0; s < pair.null_distribution.size(); ++s)
            highest[s] = std::max(highest[s], raised * pair.null_distribution[s]);
    }
    for (PairLag& pair : pairs) pair.pvalue = pair.tested ? pvalue_of(pair.statistic, highest) : 1;
}

}  // namespace detail

std::vector<PairLag> find_lags(const Series& table, const LagOptions& options,
                               const Execution& execution) {
    using namespace detail;
    require(table.columns() > 1, "the table has one column, and a lag needs two");
    Monitor monitor(execution);
    Job job(monitor);
    LagOptions settled = options;
    const PreparedTable prepared(table, options.omit_missing, options.removal,
                                 job.part(ratio(1, table.columns())));
    settled.lags = survey_table(prepared.columns, options, job.part(0)).first;
    ColumnPairs pairs;
    for (std::size_t x = 0; x < table.columns(); ++x) {
        for (std::size_t y = x + 1; y < table.columns(); ++y) pairs.emplace_back(x, y);
    }
    std::vector<PairLag> found = search_pairs(prepared.columns, pairs, settled, job);
    adjust_pvalues(found);
    return found;
}

}  // namespace recflow
