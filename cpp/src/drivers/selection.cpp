// The drivers of one target: its model is grown and pruned, and what is left becomes links.
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

#include "columns/rhythms.hpp"
#include "drivers/model.hpp"
#include "support/select.hpp"
#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// What one of the model's causes adds to the others, alone or in one of its products.
Statistic test_of(const Cause& cause, const Model& model, const Model& others, double period = 0) {
    Statistic best;
    for (const Regressor& regressor : model.regressors) {
        if (regressor.involves(cause))
            best = std::max(best, others.test(regressor, cause.column, period));
    }
    return best;
}

/// Of the causes that `tested` picks, takes out those that lack the evidence, the weakest first.
void prune(Model& model, double needed, const std::function<bool(const Cause&)>& tested) {
    std::vector<std::pair<double, Cause>> order;
    const auto without = [&](Cause cause) {
        return model.without([&](Cause one) { return one == cause; });
    };
    for (const Cause& cause : model.causes()) {
        if (tested(cause))
            order.emplace_back(test_of(cause, model, without(cause)).evidence, cause);
    }
    std::sort(order.begin(), order.end());
    for (const auto& [first, cause] : order) {
        if (first <= needed && test_of(cause, model, without(cause)).evidence <= needed)
            model = without(cause);
    }
}

/// One source's lags, ascending, in runs. A run that has begun bridges a hole of one lag.
std::vector<std::vector<Cause>> runs_of(std::vector<Cause> causes) {
    std::sort(causes.begin(), causes.end());
    std::vector<std::vector<Cause>> runs;
    for (std::size_t c = 0; c < causes.size(); ++c) {
        const bool joins =
            c > 0 && causes[c - 1].column == causes[c].column &&
            causes[c].lag - causes[c - 1].lag <= std::min<std::size_t>(runs.back().size(), 2);
        if (!joins) runs.emplace_back();
        runs.back().push_back(causes[c]);
    }
    return runs;
}

// A source that has a rhythm must also pass with only what is out of it. Its other lags are then
// left out: where they tell the time, this one would seem to help by cancelling their noise.
Link link_of(const Model& model, const std::vector<Cause>& run, double tests, const Job& job) {
    const Model others =
        model.without([&](Cause one) { return std::count(run.begin(), run.end(), one) > 0; });
    const Model unled = model.without([&](Cause one) { return one.column == run[0].column; });
    Link link{run[0].column, model.target, run[0].lag, run[0].lag, run.back().lag};
    const double period = main_period((*model.network)[link.source], job);
    Statistic best;
    double evidence = 0;
    double unusual = period > 0 ? 0 : infinity;
    for (const Cause& cause : run) {
        const Statistic statistic = test_of(cause, model, others);
        evidence = std::max(evidence, statistic.evidence);
        if (period > 0) unusual = std::max(unusual, test_of(cause, model, unled, period).evidence);
        if (statistic.fit <= best.fit) continue;
        best = statistic;
        link.lag = cause.lag;
    }
    link.strength =
        best.in_size ? best.share : std::max(1 - model.left() / others.left(), best.share / 2);
    link.sign = best.sign;
    link.pvalue = std::min(tests * std::exp(-std::min(evidence, unusual)), 1.0);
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
    if (lagged.given.freedom() < fewest_free_rows) return {};
    grow(lagged, earlier, needed, job);
    prune(lagged, needed, is_link);
    Model whole = lagged;
    grow(whole, present, needed, job);
    prune(whole, needed, [](const Cause& cause) { return cause.lag == 0; });

    std::vector<Finding> found;
    Model with_present = lagged;
    for (const Cause& cause : whole.causes()) {
        // Two parts of a total are related once the total is known, but not without it.
        if (cause.lag > 0 || lagged.test({cause}).evidence <= needed - entry_discount) continue;
        const Model unled = lagged.without([&](Cause one) { return one.column == cause.column; });
        found.push_back({link_of(whole, {cause}, tests, job), 1 - lagged.left() / unled.left()});
        with_present.given.add(
            network[cause.column].term(lagged.span.first, 0).leading(coarse_features));
    }
    if (!found.empty()) prune(with_present, needed, is_link);
    for (const std::vector<Cause>& run : runs_of(with_present.causes())) {
        if (is_link(run[0])) found.push_back({link_of(with_present, run, tests, job)});
    }
    const auto is_slight = [&](const Finding& one) {
        return one.link.strength < least_strength || one.link.pvalue > alpha;
    };
    found.erase(std::remove_if(found.begin(), found.end(), is_slight), found.end());
    return found;
}

std::vector<Link> links_among(const std::vector<Finding>& findings) {
    std::map<std::array<std::size_t, 3>, Finding> kept;
    for (const Finding& finding : findings) {
        std::array key{finding.link.lag, finding.link.source, finding.link.target};
        if (key[0] == 0 && key[1] > key[2]) std::swap(key[1], key[2]);
        Finding& held = kept.emplace(key, finding).first->second;
        if (std::pair{finding.lead, key[1] == finding.link.source} > std::pair{held.lead, false})
            held = finding;
    }
    std::vector<Link> links;
    links.reserve(kept.size());
    for (const auto& entry : kept) links.push_back(entry.second.link);
    return sorted_by(links, [&](std::size_t p) { return -links[p].strength; });
}

}  // namespace recflow::detail
