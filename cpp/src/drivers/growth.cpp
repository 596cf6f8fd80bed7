// Forward selection. A quick look at all candidates says which few are worth the exact test.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "drivers/model.hpp"
#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// The share of a candidate's alpha for its products with the model's causes, and again for those
/// with other candidates.
constexpr double product_weight = 0.1;
/// In each round, the exact test goes to this many that pass it or twice as many that fail.
constexpr std::size_t shortlist = 3;
/// These bound the cost.
constexpr std::size_t most_regressors = 24;
constexpr std::size_t most_partners = 4;
constexpr std::size_t most_paired = 512;

/// Regressors, each with its rough evidence.
using Promising = std::vector<std::pair<double, Regressor>>;

/// From the squared scores of a term's features. The value, the score and the first cosine are so
/// alike that they count once.
double rough_evidence(const double* squares, std::size_t count) {
    double sum = std::max(squares[0], squares[1]);
    double most = sum / 2;
    for (std::size_t k = 2, freedom = 1; k < count; ++k) {
        if (feature_orders[k] == 1) continue;
        sum += squares[k];
        ++freedom;
        if (k % coarse_features + 1 == coarse_features)
            most = std::max(most, chi_squared_evidence(sum, freedom));
    }
    return most;
}

struct Screening {
    /// It may grow between calls, but not shrink.
    const Model& model;
    const std::vector<Cause>& candidates;
    const Job& job;
    /// For each candidate's coarse features, the squares that so many columns and rows leave.
    Vector left{};
    std::size_t columns_seen = 0;
    double rows_seen = -1;
    /// For each candidate, how well it explained the size of what was left at the last look.
    Vector in_size = Vector(candidates.size());

    Starts features(const std::vector<Cause>& causes, std::size_t first, std::size_t last) const {
        Starts starts;
        for (const Cause& cause : causes) {
            const Starts all = model.term_of(cause).columns;
            starts.insert(starts.end(), &all[first], all.data() + last);
        }
        return starts;
    }

    void catch_up(const Regression& given) {
        const Starts starts = features(candidates, 0, coarse_features);
        if (std::exchange(rows_seen, given.count()) != given.count()) {
            left.clear();
            for (const float* values : starts) left.push_back(given.squares(values));
            columns_seen = 0;
        }
        while (columns_seen < given.columns().size()) {
            const std::size_t last = std::min(columns_seen + strip, given.columns().size());
            const Term directions = given.directions(std::exchange(columns_seen, last), last);
            const Vector sums =
                dot_products(directions.columns, starts, given.rows(), nullptr, job);
            for (std::size_t at = 0; at < sums.size(); ++at)
                left[at % starts.size()] -= sums[at] * sums[at];
        }
    }

    /// Each cause with each partner, by the correlation of their scores' product with what is left.
    void add_products(const std::vector<Cause>& causes, const std::vector<Cause>& partners,
                      const Samples& rest, double weight, double least, Promising& found) const {
        const Vector sums = dot_products(features(partners, 1, 2), features(causes, 1, 2),
                                         rest.size(), rest.data(), job);
        const double squares = std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0);
        const double price = -std::log(weight) - 2;
        for (std::size_t at = 0; at < sums.size(); ++at) {
            const Cause& cause = causes[at % causes.size()];
            const Cause& partner = partners[at / causes.size()];
            const double rough = ratio(sums[at] * sums[at], 2 * squares) - price;
            if (rough > least && !(cause == partner))
                found.push_back({rough, {cause, partner, weight}});
        }
    }

    /// The candidates, and their products with the model's causes, whose evidence exceeds `least`.
    Promising singles(double least) {
        const Regression& given = model.given;
        catch_up(given);
        const Samples rest = given.rest(model.response());
        const Samples sizes = given.rest(sizes_of(rest).data());
        const double squares[] = {given.squares(rest.data()), given.squares(sizes.data())};
        if (!(squares[0] > least_unexplained * rows_seen)) return {};
        const std::size_t width = model.term_of(candidates[0]).columns.size();
        const Starts starts = features(candidates, 0, width);
        Vector scores =
            dot_products({rest.data(), sizes.data()}, starts, rest.size(), nullptr, job);
        for (std::size_t at = 0; at < scores.size(); ++at) {
            // The finer features have little in common with the model.
            const std::size_t place = at % starts.size() / width * coarse_features + at % width;
            const double room = at % width < coarse_features ? left[place] / rows_seen : 1;
            scores[at] *= ratio(scores[at], std::max(room, 1e-5) * squares[at / starts.size()]);
        }
        Promising found;
        for (std::size_t c = 0; c < candidates.size(); ++c) {
            const double* of_size = &scores[starts.size() + c * width];
            in_size[c] = of_size[2];
            const double rough = std::max(rough_evidence(&scores[c * width], width),
                                          rough_evidence(of_size, coarse_features) - 1);
            if (rough > least) found.push_back({rough, {candidates[c]}});
        }
        std::vector<Cause> partners{{model.target, 1}};
        for (const Cause& cause : model.causes()) {
            if (partners.size() < most_partners && cause.column != model.target)
                partners.push_back(cause);
        }
        const double weight = ratio(product_weight, partners.size());
        if (candidates[0].lag > 0) add_products(candidates, partners, rest, weight, least, found);
        return found;
    }

    /// Products of two candidates. Each factor of one widens the target where it is far from its
    /// middle, which picks those to pair where there are too many.
    Promising pairs(double least) const {
        std::vector<Cause> causes =
            sorted_by(candidates, [&](std::size_t c) { return -in_size[c]; });
        causes.resize(std::min(causes.size(), most_paired));
        Samples rest = model.given.rest(model.response());
        rest.resize(std::min(rest.size(), rows_to_look_at));
        const double weight = ratio(product_weight, candidates.size());
        Promising found;
        for (std::size_t first = 0; first < causes.size(); first += 2 * strip) {
            Cause* last = causes.data() + std::min(first + 2 * strip, causes.size());
            add_products({causes.data(), last}, {&causes[first], last}, rest, weight, least, found);
        }
        return found;
    }
};

/// Adds the regressor that fits best among the first that pass, if any does.
bool add_best(Model& model, const Promising& found, double needed) {
    std::optional<std::pair<Regressor, Statistic>> best;
    std::size_t effort = 0;
    for (const auto& [rough, regressor] :
         sorted_by(found, [&](std::size_t p) { return -found[p].first; })) {
        if (model.has(regressor)) continue;
        const Statistic statistic = model.test(regressor);
        const bool passes = statistic.evidence > needed && statistic.share > least_strength;
        if (passes && (!best || statistic.fit > best->second.fit)) best = {regressor, statistic};
        effort += passes ? 2 : 1;
        if (effort >= 2 * shortlist) break;
    }
    if (!best) return false;
    const Regressor& chosen = best->first;
    model.add({chosen.cause});
    model.add({chosen.partner.value_or(chosen.cause)});
    model.add(chosen);
    return true;
}

}  // namespace

void grow(Model& model, const std::vector<Cause>& candidates, double needed, const Job& job) {
    const double entry = needed - entry_discount;
    const std::size_t most = model.regressors.size() + most_regressors;
    Screening screening{model, candidates, job};
    while (model.regressors.size() < most) {
        job.poll();
        if (add_best(model, screening.singles(entry - 1), entry)) continue;
        if (candidates[0].lag == 0 || !add_best(model, screening.pairs(needed), needed)) break;
    }
}

}  // namespace recflow::detail
