#include "lags/lag.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "lags/lag_selection.hpp"
#include "lags/pairs.hpp"
#include "lags/response.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

/// Owns the two signals.
struct PreparedPair {
    PreparedPair(const Series& x, const Series& y, const LagOptions& options, Job job) {
        check_options(options);
        require(x.length() == y.length(), "x and y differ in length");
        const auto prepare = [&](std::size_t side, Job& task) {
            std::vector<Vector> columns =
                signal_columns(side == 0 ? x : y, options.omit_missing, task);
            const auto column = [&](std::size_t c, const Job&) { return std::move(columns[c]); };
            tables[side] = {columns.size(), x.length(), column, options.removal, task};
            signals[side] = std::make_unique<Signal>(tables[side].columns, options.removal, task);
        };
        if (x.columns() + y.columns() > 2) {
            job.each_in_turn(2, prepare);
        } else {
            each_long_task(2, x.length(), job, prepare);
        }
    }

    Pair pair() const { return {*signals[0], *signals[1]}; }
    void find_spectra(Job job) {
        each_long_task(2, pair().length(), job,
                       [&](std::size_t side, Job& task) { signals[side]->find_spectra(task); });
    }

    PreparedTable tables[2];
    std::unique_ptr<Signal> signals[2];
};

// The strengths follow the chosen curve, scaled to the best lag's strength. Lags with a higher
// penalty than the best are lowered by it, so that the picture peaks where the answer does. A level
// is the strength at which a lag would just have been significant.
void draw_curves(const LagSelection& selection, const Plan& plan, Lag& found, const Job& job) {
    const Evidence& evidence = selection.evidence;
    const Curve& curve = selection.curve;
    const std::size_t view = evidence.top_view;
    const double level = evidence.null.chance[view].excess_at(evidence.needed) /
                         (evidence.curves.excess[evidence.tops[view]].at[view] + 1e-300);
    const double paid = curve.kept(evidence.penalty(found.best));
    const double below_top = std::nextafter(found.strength, 0.0);
    const Samples& coarse = plan.coarse[selection.delay || found.layer == Layer::surprises ? 1 : 0];
    const double scale = ratio(found.strength, std::sqrt(curve.heights[curve.top]));
    found.levels = found.strengths = Vector(found.lags.size(), std::nan(""));
    each_block(found.lags.size(), job, [&](std::size_t row, std::size_t end, const Job&) {
        for (std::size_t place = 0; row < end; ++row) {
            const std::int64_t lag = found.lags[row];
            while (place + 1 < evidence.lags.size() && evidence.lags[place] < lag) ++place;
            const bool seen = evidence.lags[place] == lag && evidence.tested[place];
            if (!seen && coarse.empty()) continue;
            const double penalty = evidence.penalty(lag);
            const double kept = std::sqrt(std::min(curve.kept(penalty) / paid, 1.0));
            const double own =
                kept * (seen ? scale * std::sqrt(curve.heights[place]) : coarse[row]);
            found.strengths[row] = lag == found.best ? found.strength : std::min(own, below_top);
            // Beyond 1 it only says that no strength will do.
            const double passing = kept * std::sqrt(level * (1 + penalty / evidence.needed));
            if (evidence.needed < infinity)
                found.levels[row] = std::min(2.0, found.strength * passing);
        }
    });
}

void describe_response(const LagSelection& selection, Lag& found, const Job& job) {
    const std::optional<std::int64_t> onset = onset_of(selection);
    found.has_onset = onset.has_value();
    found.onset = onset.value_or(found.best);
    found.others = other_lags(selection, found.onset, job);
    const auto& [heights, worth, top] = selection.curve;
    const std::size_t last = heights.size() - 2;
    found.still_rising =
        last > 1 && (top == 1 || top == last) && heights[top == 1 ? 0 : last + 1] > heights[top];
}

}  // namespace

PairLag strongest_lag(const Series& x, const Series& y, LagOptions options,
                      const Execution& execution) {
    Monitor monitor(execution);
    Job job(monitor);
    PreparedPair prepared(x, y, options, job.part(0.5));
    prepared.find_spectra(job.part(0.2));
    options.lags = sorted_lags(options.lags);
    return options.lags.empty() ? PairLag{} : search_pair(prepared.pair(), options, 1, job);
}

}  // namespace detail

Lag find_lag(const Series& x, const Series& y, const LagOptions& options,
             const Execution& execution) {
    using namespace detail;
    Monitor monitor(execution);
    Job job(monitor);
    PreparedPair prepared(x, y, options, job.part(0.3));
    const Pair pair = prepared.pair();
    const Plan plan =
        options.lags.empty() ? default_plan(pair, job.part(0.3)) : Plan{sorted_lags(options.lags)};
    prepared.find_spectra(job.part(0.2));
    const Evidence evidence(pair, plan, options, job.part(0.6));
    require(!evidence.is_empty(),
            "x and y are too short: at no lag are enough of their samples present together");
    Lag found;
    found.x_period = pair.x.period();
    found.y_period = pair.y.period();
    for (const auto& signal : prepared.signals) signal->spectra.clear();

    const LagSelection selection(evidence, job);
    static_cast<Dependence&>(found) = selection.dependence();
    found.layer = views[selection.view].is_of_values() ? Layer::values : Layer::surprises;
    const FittedPair fitted = selection.delay
                                  ? selection.delay->pair
                                  : functions_of(pair, views[selection.view], selection.fit, job);
    found.plausible = selection.plausible(fitted, job);
    const auto reach = static_cast<std::int64_t>(most_reach(x.length()));
    found.lags = options.lags.empty() ? lags_between(-reach, reach) : plan.lags;
    draw_curves(selection, plan, found, job);
    const auto row = std::find(found.lags.begin(), found.lags.end(), found.best);
    // A close fit that fails the test is no evidence against a dependence.
    const bool had_power =
        found.strength < close_fit && found.levels.data()[row - found.lags.begin()] < 1;
    found.verdict = had_power ? Verdict::no_evidence : Verdict::cannot_tell;
    if (found.pvalue <= options.alpha) found.verdict = Verdict::lag;
    found.onset = found.best;
    if (found.verdict == Verdict::lag) {
        describe_response(selection, found, job);
        place_finely(fitted, found, job);
    }
    job.finish();
    return found;
}

}  // namespace recflow
