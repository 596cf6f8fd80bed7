#include "lags/lag.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "lags/far_lags.hpp"
#include "lags/pairs.hpp"
#include "lags/response.hpp"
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

struct Pair {
    Pair(const Series& first, const Series& second, const LagOptions& options, Job job)
        : table(side_by_side(first, second, options, job.part(0.9))),
          middle(table.columns.begin() +
                 static_cast<std::ptrdiff_t>(std::min(first.columns(), most_signal_columns))),
          x({table.columns.cbegin(), middle}, options.removal, job),
          y({middle, table.columns.cend()}, options.removal, job) {}

    void find_spectra(Job job) {
        each_long_task(2, x.length(), job, [&](std::size_t side, Job& task) {
            (side == 0 ? x : y).find_spectra(task);
        });
    }

    PreparedTable table;
    Table::const_iterator middle;
    Signal x;
    Signal y;
};

/// `far` receives the coarse look at the lags that the plan leaves out.
Plan default_plan(const Signal& x, const Signal& y, FarLags& far, Job job) {
    constexpr std::size_t longest_near = 200;
    const auto reach = static_cast<std::int64_t>(x.length() / 4);
    const std::size_t scale =
        std::max(x.time_scale(longest_near / 2, job), y.time_scale(longest_near / 2, job));
    const auto near = static_cast<std::int64_t>(
        std::min(std::max(least_reach(x.length()), 2 * scale), longest_near));
    const std::int64_t close = std::min(std::max(4 * near, close_reach), reach);
    Lags lags = lags_between(-close, close);
    if (close < reach) {
        far = look_far(x, y, close, x.length() / 4, job);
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
    found.strengths.assign(found.lags.size(), std::numeric_limits<double>::quiet_NaN());
    found.levels = found.strengths;
    each_block(found.lags.size(), job, [&](std::size_t row, std::size_t end, const Job&) {
        for (std::size_t place = 0; row < end; ++row) {
            const std::int64_t lag = found.lags[row];
            while (place + 1 < evidence.lags.size() && evidence.lags[place] < lag) ++place;
            const bool seen = evidence.lags[place] == lag && evidence.tested[place];
            if (!seen && coarse.empty()) continue;
            const double price = evidence.price(lag);
            const double kept = std::min(curve.kept(price) / paid, 1.0);
            const double strength =
                seen ? found.strength *
                           std::sqrt(curve.heights[place] / (curve.heights[curve.top] + 1e-300))
                     : coarse[row];
            found.strengths[row] = lag == found.best
                                       ? found.strength
                                       : std::min(strength * std::sqrt(kept), below_top);
            // Beyond 1 it only says that no strength will do.
            if (std::isfinite(evidence.needed))
                found.levels[row] = std::min(
                    2.0, found.strength * std::sqrt(level * kept * (1 + price / evidence.needed)));
        }
    });
}

bool is_still_rising(const Curve& curve) {
    const std::size_t last = curve.heights.size() - 2;
    return last > 1 && (curve.top == 1 || curve.top == last) &&
           curve.heights[curve.top == 1 ? 0 : last + 1] > curve.heights[curve.top];
}

void describe_response(const Naming& naming, const FittedPair& pair, Lag& found, const Job& job) {
    const std::optional<std::int64_t> onset = onset_of(naming);
    found.has_onset = onset.has_value();
    found.onset = onset.value_or(found.best);
    found.others = other_lags(naming, found.onset, job);
    found.still_rising = is_still_rising(naming.curve);
    std::tie(found.fine_lag, found.fine_error) =
        fine_lag_of(pair, found.best, found.sign != 0, job);
    // Two errors reach the plausible lags, but for the step that lies between two neighbours.
    const double reach = std::max(found.fine_lag - static_cast<double>(found.plausible.front()),
                                  static_cast<double>(found.plausible.back()) - found.fine_lag);
    found.fine_error = std::max(found.fine_error, (reach - 1) / 2);
}

}  // namespace

PairLag strongest_lag(const Series& x, const Series& y, LagOptions options,
                      const Execution& execution) {
    Monitor monitor(execution);
    Job job(monitor);
    Pair pair(x, y, options, job.part(0.5));
    pair.find_spectra(job.part(0.2));
    options.lags = sorted_lags(options.lags);
    return options.lags.empty() ? PairLag{} : search_pair(pair.x, pair.y, options, 1, job);
}

}  // namespace detail

Lag find_lag(const Series& x, const Series& y, const LagOptions& options,
             const Execution& execution) {
    using namespace detail;
    Monitor monitor(execution);
    Job job(monitor);
    Pair pair(x, y, options, job.part(0.3));
    FarLags far;
    const Plan plan = options.lags.empty() ? default_plan(pair.x, pair.y, far, job.part(0.3))
                                           : Plan{sorted_lags(options.lags)};
    pair.find_spectra(job.part(0.2));
    const Evidence evidence(pair.x, pair.y, plan, options, job.part(0.6));
    if (evidence.is_empty())
        throw std::invalid_argument(
            "x and y are too short: at no lag are enough of their samples present together");
    Lag found;
    found.x_period = pair.x.period();
    found.y_period = pair.y.period();
    pair.x.forget_spectra();
    pair.y.forget_spectra();

    const Naming naming(pair.x, pair.y, evidence, job);
    static_cast<Dependence&>(found) = naming.dependence();
    found.layer = views[naming.view].pairing() == 0 ? Layer::values : Layer::surprises;
    const FittedPair fitted =
        naming.delay ? naming.delay->pair : pair_of(pair.x, pair.y, naming.view, naming.fit, job);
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
    if (found.verdict == Verdict::lag) describe_response(naming, fitted, found, job);
    job.finish();
    return found;
}

}  // namespace recflow
