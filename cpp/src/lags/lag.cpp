#include "lags/lag.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "lags/far_lags.hpp"
#include "lags/pairs.hpp"
#include "lags/response.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

/// Every view looks at this many lags either way, and at so many round the far lags' peak.
constexpr std::size_t least_close_reach = 256;
constexpr std::int64_t round_the_peak = 64;

struct Pair {
    Pair(const Series& first, const Series& second, const LagOptions& options, Job job) {
        check_options(options);
        require(first.length() == second.length(), "x and y differ in length");
        job.each(2, [&](std::size_t side, Job& task) {
            (side == 0 ? x : y) =
                std::make_unique<Signal>(side == 0 ? first : second, options, task);
        });
    }

    std::unique_ptr<Signal> x;
    std::unique_ptr<Signal> y;
};

/// `far` receives the coarse look at the lags that the plan leaves out.
Plan default_plan(Signal& x, Signal& y, FarLags& far, Job job) {
    const std::size_t reach = x.length() / 4;
    const std::size_t scale = std::max(x.time_scale(100, job), y.time_scale(100, job));
    const auto root = static_cast<std::size_t>(std::sqrt(x.length()));
    const std::size_t near =
        std::min({std::max({std::size_t{20}, root / 2, 2 * scale}), std::size_t{200}, reach});
    const std::size_t close = std::min(std::max(4 * near, least_close_reach), reach);
    Plan plan{lags_within(close), near,
              static_cast<double>(reach - near) / (static_cast<double>(near) + 0.5)};
    if (close == reach) return plan;
    // The look takes as much memory as the spectra, which are quick to find again.
    x.forget_spectra();
    y.forget_spectra();
    far = look_far(x, y, close, reach, job.part(0.8));
    job.each(2, [&](std::size_t side, Job& task) { (side == 0 ? x : y).find_spectra(task); });
    for (std::int64_t lag = far.peak - round_the_peak; lag <= far.peak + round_the_peak; ++lag) {
        if (static_cast<std::size_t>(std::abs(lag)) <= reach) plan.lags.push_back(lag);
    }
    plan.lags = sorted_lags(std::move(plan.lags));
    return plan;
}

/// At each of the result's lags, on the scale on which the best has its strength.
void draw_curves(const Search& search, Peak best, const FarLags& far, Lag& found) {
    const Evidence& evidence = search.evidence;
    const double scale = found.strength / std::sqrt(std::max(evidence.height(best), 1e-300));
    const double levels[] = {evidence.level(best.view, false), evidence.level(best.view, true)};
    const Samples& coarse = far.strength[View::index(found.layer)];
    const double nan = std::numeric_limits<double>::quiet_NaN();
    found.strengths.assign(found.lags.size(), nan);
    found.levels.assign(found.lags.size(), nan);
    Peak at{0, best.view};
    for (std::size_t row = 0; row < found.lags.size(); ++row) {
        const std::int64_t lag = found.lags[row];
        while (at.place + 1 < evidence.lags().size() && search.lag(at) < lag) ++at.place;
        double overlap =
            1 - static_cast<double>(std::abs(lag)) / static_cast<double>(search.x.length());
        if (search.lag(at) == lag && evidence.tested(at.place)) {
            found.strengths[row] = std::min(scale * std::sqrt(evidence.height(at)), 1.0);
            overlap = std::max(evidence.overlap(at), 1e-9) / std::max(evidence.trust(at), 2e-9);
        } else if (!coarse.empty()) {
            found.strengths[row] = std::min(coarse[row], 1.0F);
        } else {
            continue;
        }
        // Beyond 1 it only says that no strength will do.
        if (std::isfinite(evidence.needed()))
            found.levels[row] =
                std::min(scale * std::sqrt(levels[evidence.is_far(lag) ? 1 : 0] / overlap), 2.0);
    }
}

Verdict verdict_of(const Lag& found, const Evidence& evidence, double alpha) {
    if (found.pvalue <= alpha) return Verdict::lag;
    const auto row =
        std::lower_bound(found.lags.begin(), found.lags.end(), found.best) - found.lags.begin();
    const double level = found.levels[static_cast<std::size_t>(row)];
    const bool could_have_passed =
        found.strength < 0.5 ? level < 1
                             : found.strength < 0.8 && level < 0.9 && !evidence.overruled();
    return could_have_passed ? Verdict::no_evidence : Verdict::cannot_tell;
}

bool is_still_rising(const Evidence& evidence, Peak best) {
    const std::size_t last = evidence.lags().size() - 2;
    if (last == 1 || (best.place != 1 && best.place != last)) return false;
    return evidence.height({best.place == 1 ? 0 : last + 1, best.view}) > evidence.height(best);
}

}  // namespace

PairLag strongest_lag(const Series& x, const Series& y, LagOptions options,
                      const Execution& execution) {
    Monitor monitor(execution);
    Job job(monitor);
    const Pair pair(x, y, options, job.part(0.5));
    options.lags = sorted_lags(options.lags);
    return options.lags.empty() ? PairLag{} : search_pair(*pair.x, *pair.y, options, 1, job);
}

}  // namespace detail

Lag find_lag(const Series& x, const Series& y, const LagOptions& options,
             const Execution& execution) {
    using namespace detail;
    Monitor monitor(execution);
    Job job(monitor);
    const Pair pair(x, y, options, job.part(0.4));
    FarLags far;
    const bool by_default = options.lags.empty();
    const Plan plan = by_default ? default_plan(*pair.x, *pair.y, far, job.part(0.3))
                                 : Plan{sorted_lags(options.lags), std::nullopt};
    const auto evidence = Evidence::of(*pair.x, *pair.y, plan, options, job.part(0.6));
    if (!evidence)
        throw std::invalid_argument(
            "x and y are too short: at no lag are enough of their samples present together");
    const Search search{*pair.x, *pair.y, *evidence};
    Peak best = best_sighting(search, job);
    const std::vector<std::size_t> plausible = plausible_places(search, best, job.part(0.6));
    best = nearest_hill(*evidence, best, plausible);

    Lag found;
    static_cast<Dependence&>(found) = dependence_at(search, best, job.part(0.5));
    found.layer = views[best.view].layer();
    for (const std::size_t place : plausible) found.plausible.push_back(evidence->lags()[place]);
    found.lags = by_default ? lags_within(x.length() / 4) : plan.lags;
    draw_curves(search, best, far, found);
    found.verdict = verdict_of(found, *evidence, options.alpha);
    found.onset = found.best;
    if (found.verdict == Verdict::lag) {
        found.onset = onset_of(search, best, job);
        found.others = other_lags(search, best, found.onset, job);
        found.still_rising = is_still_rising(*evidence, best);
    }
    found.x_period = pair.x->period();
    found.y_period = pair.y->period();
    job.finish();
    return found;
}

}  // namespace recflow
