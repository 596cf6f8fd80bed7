#include "drivers/selection.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <tuple>
#include <utility>

#include "columns/rhythms.hpp"
#include "drivers/screening.hpp"
#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// A cause enters on this much less evidence than it needs to stay, since two can hide each other.
constexpr double entry_discount = 2;
/// In each round, the exact test goes to this many that pass it or twice as many that fail.
constexpr std::size_t shortlist = 3;
constexpr std::size_t most_regressors = 24;
/// In a long record, less than this is the misfit of a stronger link as often as it is a link.
constexpr double least_strength = 0.001;
/// Evidence of so many times what is needed is not looked into again.
constexpr double settled = 3;

bool same_regressor(const Regressor& a, const Regressor& b) {
    return a.partner.has_value() == b.partner.has_value() && a.involves(b.cause) &&
           (!b.partner || a.involves(*b.partner));
}

/// Adds the regressor that fits best among the first that pass, if any does.
bool add_best(Model& model, const std::vector<Regressor>& promising, double needed) {
    std::optional<std::pair<Regressor, Statistic>> best;
    std::size_t effort = 0;
    for (const Regressor& regressor : promising) {
        const auto is_it = [&](const Regressor& other) { return same_regressor(regressor, other); };
        if (std::any_of(model.regressors().begin(), model.regressors().end(), is_it)) continue;
        const Statistic statistic = model.test(regressor);
        const bool passes = statistic.evidence > needed && statistic.share > least_strength;
        if (passes && (!best || statistic.fit > best->second.fit)) best = {regressor, statistic};
        effort += passes ? 2 : 1;
        if (effort >= 2 * shortlist) break;
    }
    if (!best) return false;
    const auto& [regressor, statistic] = *best;
    if (regressor.partner) {
        for (const Cause& factor : {regressor.cause, *regressor.partner}) {
            if (!model.has(factor)) model.add({factor, std::nullopt}, 2);
        }
    }
    model.add(regressor, statistic.columns);
    return true;
}

void grow(Model& model, std::vector<Cause> candidates, double needed, const Job& job) {
    const bool lagged = candidates[0].lag > 0;
    const double entry = needed - entry_discount;
    const std::size_t most = model.regressors().size() + most_regressors;
    Screening screening(model, std::move(candidates), job);
    while (model.regressors().size() < most) {
        job.poll();
        if (add_best(model, screening.promising(entry - 1), entry)) continue;
        if (!lagged || !add_best(model, screening.promising_pairs(needed), needed)) break;
    }
}

/// Alone or in one of its products, given all the regressors that do not involve it.
Statistic test_within(const Model& model, const Cause& cause, const Model& others) {
    Statistic best;
    for (const Regressor& regressor : model.regressors()) {
        if (!regressor.involves(cause)) continue;
        const Statistic statistic = others.test(regressor);
        if (statistic.evidence > best.evidence) best = statistic;
    }
    return best;
}

Statistic test_within(const Model& model, const Cause& cause) {
    return test_within(model, cause, model.without([&](const Regressor& regressor) {
        return regressor.involves(cause);
    }));
}

/// Takes out the weakest of the causes that `tested` picks, until all have the evidence.
void prune(Model& model, double needed, const std::function<bool(const Cause&)>& tested) {
    std::vector<Cause> safe;
    while (true) {
        std::vector<std::pair<double, Cause>> failing;
        for (const Cause& cause : model.causes()) {
            if (!tested(cause) || std::count(safe.begin(), safe.end(), cause) > 0) continue;
            const double evidence = test_within(model, cause).evidence;
            if (evidence > settled * needed) safe.push_back(cause);
            if (evidence <= needed) failing.emplace_back(evidence, cause);
        }
        failing = sorted_by(failing, [&](std::size_t p) { return failing[p].first; });
        if (failing.empty()) return;
        for (std::size_t f = 0; f < failing.size(); ++f) {
            const Cause cause = failing[f].second;
            if (f > 0 && test_within(model, cause).evidence > needed) continue;
            model = model.without(
                [&](const Regressor& regressor) { return regressor.involves(cause); });
        }
    }
}

/// One source's lags, ascending, in runs. A run that has begun bridges a hole of one lag.
std::vector<std::vector<Cause>> runs_of(std::vector<Cause> causes) {
    std::sort(causes.begin(), causes.end(), [](const Cause& a, const Cause& b) {
        return std::tie(a.column, a.lag) < std::tie(b.column, b.lag);
    });
    std::vector<std::vector<Cause>> runs;
    for (const Cause& cause : causes) {
        const bool joins =
            !runs.empty() && runs.back().back().column == cause.column &&
            runs.back().back().lag > 0 &&
            cause.lag - runs.back().back().lag <= std::min<std::size_t>(runs.back().size(), 2);
        if (!joins) runs.emplace_back();
        runs.back().push_back(cause);
    }
    return runs;
}

/// Of what is out of rhythm in a source that has one. Its other lags are left out of the model:
/// where they tell the time, this one would seem to help by cancelling their noise.
double evidence_beyond_rhythm(const Model& model, const std::vector<Cause>& run, double ample,
                              const Job& job) {
    const std::size_t source = run[0].column;
    const double period = main_period(model.network()[source], job);
    if (period == 0) return std::numeric_limits<double>::infinity();
    const Model others = model.without([&](const Regressor& regressor) {
        return regressor.cause.column == source ||
               (regressor.partner && regressor.partner->column == source);
    });
    double most = 0;
    for (const Cause& cause : run) {
        for (const Regressor& regressor : model.regressors()) {
            if (regressor.involves(cause) && most < ample)
                most = std::max(most, others.test_beyond_rhythm(regressor, cause, period).evidence);
        }
    }
    return most;
}

Link link_of(const Model& model, const std::vector<Cause>& run, double tests, double alpha,
             const Job& job) {
    const Model others = model.without([&](const Regressor& regressor) {
        return std::any_of(run.begin(), run.end(),
                           [&](const Cause& cause) { return regressor.involves(cause); });
    });
    Link link{run[0].column, model.target(), run[0].lag, run[0].lag, run.back().lag};
    Statistic best;
    double evidence = 0;
    for (const Cause& cause : run) {
        const Statistic statistic = test_within(model, cause, others);
        evidence = std::max(evidence, statistic.evidence);
        if (statistic.fit <= best.fit) continue;
        best = statistic;
        link.lag = cause.lag;
    }
    const double ample = settled * std::log(tests / alpha);
    for (const Cause& cause : run) {
        if (run.size() > 1 && evidence < ample)
            evidence = std::max(evidence, test_within(model, cause).evidence);
    }
    evidence = std::min(evidence, evidence_beyond_rhythm(model, run, ample, job));
    link.strength = std::clamp(
        best.in_size ? best.share : std::max(1 - model.left() / others.left(), best.share / 2), 0.0,
        1.0);
    link.sign = best.sign;
    link.pvalue = std::min(tests * std::exp(-evidence), 1.0);
    return link;
}

}  // namespace

// Lag 0 is searched last, through surprises, so that it cannot stand in for a lagged driver. But
// a series' past foretells its present, so a lagged link must outlast that present too.
std::vector<Finding> drivers_of(const Table& network, std::size_t target, std::size_t max_lag,
                                double alpha, const Job& job) {
    const auto tests = static_cast<double>(network.size() * (network.size() - 1) * (max_lag + 1));
    const double needed = std::log(tests / alpha);
    std::vector<Cause> earlier;
    std::vector<Cause> present;
    for (std::size_t column = 0; column < network.size(); ++column) {
        for (std::size_t lag = 1; lag <= max_lag; ++lag) earlier.push_back({column, lag});
        if (column != target) present.push_back({column, 0});
    }
    const auto is_link = [&](const Cause& cause) { return cause.column != target; };
    Model lagged(network, target, max_lag, job);
    if (lagged.given().count() < static_cast<double>(lagged.given().columns().size()) + 10)
        return {};
    grow(lagged, std::move(earlier), needed, job);
    prune(lagged, needed, is_link);
    Model whole = lagged;
    grow(whole, std::move(present), needed, job);
    prune(whole, needed, [](const Cause& cause) { return cause.lag == 0; });

    std::vector<Finding> found;
    Model with_present = lagged;
    for (const Cause& cause : whole.causes()) {
        // Two parts of a total are related once the total is known, but not without it.
        if (cause.lag > 0 || lagged.test({cause, std::nullopt}).evidence <= needed - entry_discount)
            continue;
        const Model unled = lagged.without(
            [&](const Regressor& regressor) { return regressor.cause.column == cause.column; });
        found.push_back(
            {link_of(whole, {cause}, tests, alpha, job), 1 - lagged.left() / unled.left()});
        with_present.know_present(cause.column);
    }
    if (!found.empty()) prune(with_present, needed, is_link);
    for (const std::vector<Cause>& run : runs_of(with_present.causes())) {
        if (is_link(run[0])) found.push_back({link_of(with_present, run, tests, alpha, job)});
    }
    const auto is_slight = [&](const Finding& one) {
        return one.link.strength < least_strength || one.link.pvalue > alpha;
    };
    found.erase(std::remove_if(found.begin(), found.end(), is_slight), found.end());
    return found;
}

std::vector<Link> links_among(std::vector<Finding> findings) {
    const auto ends = [](const Link& link) {
        const bool turned = link.lag == 0 && link.source > link.target;
        return std::tuple{link.lag, turned ? link.target : link.source,
                          turned ? link.source : link.target};
    };
    std::sort(findings.begin(), findings.end(), [&](const Finding& a, const Finding& b) {
        return std::tuple{ends(a.link), -a.lead, a.link.source} <
               std::tuple{ends(b.link), -b.lead, b.link.source};
    });
    std::vector<Link> links;
    for (const Finding& finding : findings) {
        if (links.empty() || ends(links.back()) != ends(finding.link))
            links.push_back(finding.link);
    }
    links = sorted_by(links, [&](std::size_t p) { return -links[p].strength; });
    return links;
}

}  // namespace recflow::detail
