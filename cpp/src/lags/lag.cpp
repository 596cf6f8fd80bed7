#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "lags/far_lags.hpp"
#include "lags/naming.hpp"
#include "lags/pairs.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

/// Every view looks at this many lags either way, and at a quarter as many round the far lags'
/// peak.
constexpr std::int64_t close_reach = 256;

PreparedTable side_by_side(const Series& x, const Series& y, const LagOptions& options, Job job) {
    check_options(options);
    require(x.length() == y.length(), "x and y differ in length");
    std::vector<Vector> columns = signal_columns(x, options.omit_missing, job);
    for (Vector& column : signal_columns(y, options.omit_missing, job))
        columns.push_back(std::move(column));
    return {columns.size(), x.length(),
            [&](std::size_t c, const Job&) { return std::move(columns[c]); }, options.removal, job};
}

/// Owns the two signals.
struct Prepared {
    Prepared(const Series& first, const Series& second, const LagOptions& options, Job job)
        : table(side_by_side(first, second, options, job.part(0.9))),
          middle(table.columns.data() + std::min(first.columns(), most_signal_columns)),
          x({table.columns.data(), middle}, options.removal, job),
          y({middle, &table.columns.back() + 1}, options.removal, job) {}

    void find_spectra(Job job) {
        each_long_task(2, x.length(), job, [&](std::size_t side, Job& task) {
            (side == 0 ? x : y).find_spectra(task);
        });
    }

    PreparedTable table;
    Column* middle;
    Signal x;
    Signal y;
};

/// `far` receives the coarse look at the lags that the plan leaves out.
Plan default_plan(Pair pair, FarLags& far, Job job) {
    const auto& [x, y] = pair;
    constexpr std::size_t longest_near = 200;
    const auto reach = static_cast<std::int64_t>(x.length() / 4);
    const std::size_t scale =
        std::max(x.time_scale(longest_near / 2, job), y.time_scale(longest_near / 2, job));
    const auto near = static_cast<std::int64_t>(
        std::min(std::max(least_reach(x.length()), 2 * scale), longest_near));
    const std::int64_t close = std::min(std::max(4 * near, close_reach), reach);
    Lags lags = lags_between(-close, close);
    if (close < reach) {
        far = look_far(pair, close, x.length() / 4, job);
        const Lags round = lags_between(std::max(far.peak - close_reach / 4, -reach),
                                        std::min(far.peak + close_reach / 4, reach));
        lags.insert(lags.end(), round.begin(), round.end());
    }
    return {sorted_lags(std::move(lags)), static_cast<double>(near)};
}

// The curve is scaled so that its top has the strength, and lags beyond the top show what is left
// of their height after their price. The level is where the most evidence would just have passed.
void draw_curves(const Naming& naming, const FarLags& far, Lag& found, const Job& job) {
    const Evidence& evidence = naming.evidence;
    const Curve& curve = naming.curve;
    const std::size_t view = evidence.top_view;
    const double level = evidence.null.chance[view].excess_at(evidence.needed) /
                         (evidence.curves.excess[evidence.tops[view]].at[view] + 1e-300);
    const double paid = curve.kept(evidence.price(found.best));
    const double below_top = std::nextafter(found.strength, 0.0);
    const Samples& coarse = far.strength[naming.delay || found.layer == Layer::surprises ? 1 : 0];
    const double scale = ratio(found.strength, std::sqrt(curve.heights[curve.top]));
    found.levels = found.strengths = Vector(found.lags.size(), std::nan(""));
    each_block(found.lags.size(), job, [&](std::size_t row, std::size_t end, const Job&) {
        for (std::size_t place = 0; row < end; ++row) {
            const std::int64_t lag = found.lags[row];
            while (place + 1 < evidence.lags.size() && evidence.lags[place] < lag) ++place;
            const bool seen = evidence.lags[place] == lag && evidence.tested[place];
            if (!seen && coarse.empty()) continue;
            const double price = evidence.price(lag);
            const double kept = std::sqrt(std::min(curve.kept(price) / paid, 1.0));
            const double own =
                kept * (seen ? scale * std::sqrt(curve.heights[place]) : coarse[row]);
            found.strengths[row] = lag == found.best ? found.strength : std::min(own, below_top);
            // Beyond 1 it only says that no strength will do.
            const double passing = kept * std::sqrt(level * (1 + price / evidence.needed));
            if (evidence.needed < infinity)
                found.levels[row] = std::min(2.0, found.strength * passing);
        }
    });
}

void describe_response(const Naming& naming, Lag& found, const Job& job) {
    const std::optional<std::int64_t> onset = onset_of(naming);
    found.has_onset = onset.has_value();
    found.onset = onset.value_or(found.best);
    found.others = other_lags(naming, found.onset, job);
    const auto& [heights, worth, top] = naming.curve;
    const std::size_t last = heights.size() - 2;
    found.still_rising =
        last > 1 && (top == 1 || top == last) && heights[top == 1 ? 0 : last + 1] > heights[top];
}

}  // namespace

PairLag strongest_lag(const Series& x, const Series& y, LagOptions options,
                      const Execution& execution) {
    Monitor monitor(execution);
    Job job(monitor);
    Prepared pair(x, y, options, job.part(0.5));
    pair.find_spectra(job.part(0.2));
    options.lags = sorted_lags(options.lags);
    return options.lags.empty() ? PairLag{} : search_pair({pair.x, pair.y}, options, 1, job);
}

}  // namespace detail

Lag find_lag(const Series& x, const Series& y, const LagOptions& options,
             const Execution& execution) {
    using namespace detail;
    Monitor monitor(execution);
    Job job(monitor);
    Prepared prepared(x, y, options, job.part(0.3));
    const Pair pair{prepared.x, prepared.y};
    FarLags far;
    const Plan plan = options.lags.empty() ? default_plan(pair, far, job.part(0.3))
                                           : Plan{sorted_lags(options.lags)};
    prepared.find_spectra(job.part(0.2));
    const Evidence evidence(pair, plan, options, job.part(0.6));
    require(!evidence.is_empty(),
            "x and y are too short: at no lag are enough of their samples present together");
    Lag found;
    found.x_period = pair.x.period();
    found.y_period = pair.y.period();
    prepared.x.forget_spectra();
    prepared.y.forget_spectra();

    const Naming naming(evidence, job);
    static_cast<Dependence&>(found) = naming.dependence();
    found.layer = views[naming.view].is_of_values() ? Layer::values : Layer::surprises;
    const FittedPair fitted =
        naming.delay ? naming.delay->pair : functions_of(pair, views[naming.view], naming.fit, job);
    found.plausible = naming.plausible(fitted, job);
    const auto reach = static_cast<std::int64_t>(x.length() / 4);
    found.lags = options.lags.empty() ? lags_between(-reach, reach) : plan.lags;
    draw_curves(naming, far, found, job);
    const auto row =
        std::lower_bound(found.lags.begin(), found.lags.end(), found.best) - found.lags.begin();
    // A close fit that fails the test is no evidence against a dependence.
    const bool had_power =
        found.strength < close_fit && found.levels[static_cast<std::size_t>(row)] < 1;
    found.verdict = found.pvalue <= options.alpha ? Verdict::lag
                    : had_power                   ? Verdict::no_evidence
                                                  : Verdict::cannot_tell;
    found.onset = found.best;
    if (found.verdict == Verdict::lag) {
        describe_response(naming, found, job);
        place_finely(fitted, found, job);
    }
    job.finish();
    return found;
}

}  // namespace recflow
