#include "drivers/screening.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// So many features of each candidate are cleared of the model. The finer ones have little in it.
constexpr std::size_t cleared = 4;
/// Shares of a candidate's alpha: for products with what is in the model, and with other
/// candidates.
constexpr double product_weight = 0.1;
constexpr double pair_weight = 0.05;
constexpr std::size_t most_partners = 4;
constexpr std::size_t most_paired = 512;
constexpr std::size_t rows_for_pairs = 16384;

std::vector<Regressor> by_evidence(const std::vector<Regressor>& regressors,
                                   const Vector& evidence) {
    return sorted_by(regressors, [&](std::size_t p) { return -evidence[p]; });
}

/// From the squared scores of a term's features.
double rough_evidence(const double* squares, std::size_t count) {
    const double straight = std::max(squares[0], squares[1]);
    const double bent = straight + squares[2] + squares[3];
    if (bent < 4 && count == cleared) return 0;
    const double fine = count > cleared ? bent + squares[5] + squares[6] + squares[7] : 0;
    return std::max({straight / 2, chi_squared_evidence(bent, 3), chi_squared_evidence(fine, 6)});
}

}  // namespace

Screening::Screening(const Model& model, std::vector<Cause> candidates, const Job& job)
    : model_(&model), job_(&job), candidates_(std::move(candidates)), in_size_(candidates_.size()) {
    for (const Cause& cause : candidates_) terms_.push_back(model.term_of(cause));
}

Starts Screening::features(std::size_t count) const {
    Starts starts;
    for (const Term& term : terms_)
        starts.insert(starts.end(), term.columns.data(), term.columns.data() + count);
    return starts;
}

void Screening::catch_up() {
    constexpr std::size_t strip = 12;
    const Regression& given = model_->given();
    const Starts starts = features(cleared);
    if (given.count() != rows_seen_) {
        squares_.resize(starts.size());
        std::transform(starts.begin(), starts.end(), squares_.begin(),
                       [&](const float* values) { return given.squares(values); });
        left_ = squares_;
        columns_seen_ = 0;
        rows_seen_ = given.count();
    }
    while (columns_seen_ < given.columns().size()) {
        const std::size_t last = std::min(columns_seen_ + strip, given.columns().size());
        Term directions;
        for (Samples& direction : given.directions(columns_seen_, last))
            directions.own(std::move(direction));
        columns_seen_ = last;
        const Vector sums = dot_products(directions.columns, starts, given.rows(), nullptr, *job_);
        for (std::size_t at = 0; at < sums.size(); ++at)
            left_[at % starts.size()] -= sums[at] * sums[at];
    }
}

/// With the target's last value, and with the first causes in the model.
std::vector<Regressor> Screening::products(const Samples& rest, double variance, double least,
                                           Vector& evidence) const {
    std::vector<Cause> partners{{model_->target(), 1}};
    for (const Cause& cause : model_->causes()) {
        if (partners.size() < most_partners && cause.column != model_->target())
            partners.push_back(cause);
    }
    Term weighted;
    for (const Cause& partner : partners) {
        weighted +=
            product_of({{rest.data()}, {}, {}},
                       {{model_->term_of(partner).columns[score_feature]}, {}, {}}, rest.size());
    }
    Starts scores;
    for (const Term& term : terms_) scores.push_back(term.columns[score_feature]);
    const Vector sums = dot_products(weighted.columns, scores, rest.size(), nullptr, *job_);
    std::vector<Regressor> found;
    for (std::size_t at = 0; at < sums.size(); ++at) {
        const Regressor regressor{candidates_[at % scores.size()], partners[at / scores.size()],
                                  product_weight / static_cast<double>(partners.size())};
        const double rough =
            sums[at] * sums[at] / (2 * variance * rows_seen_) + std::log(regressor.weight) + 2;
        if (rough <= least || regressor.cause == regressor.partner) continue;
        found.push_back(regressor);
        evidence.push_back(rough);
    }
    return found;
}

std::vector<Regressor> Screening::promising(double least) {
    if (candidates_.empty()) return {};
    catch_up();
    const Regression& given = model_->given();
    const Samples rest = given.rest(model_->response());
    const Samples sizes = given.rest(sizes_of(rest, given.count()).data());
    const double variances[] = {given.squares(rest.data()) / given.count(),
                                given.squares(sizes.data()) / given.count()};
    if (!(variances[0] > least_unexplained)) return {};
    const std::size_t width = terms_[0].columns.size();
    Vector scores =
        dot_products({rest.data(), sizes.data()}, features(width), rest.size(), nullptr, *job_);
    for (std::size_t at = 0; at < scores.size(); ++at) {
        const std::size_t candidate = at / width % candidates_.size();
        const std::size_t place = candidate * cleared + at % width;
        const double room =
            at % width < cleared ? std::max(left_[place], 1e-5 * squares_[place]) : given.count();
        scores[at] *= scores[at] / (room * variances[at / width / candidates_.size()] + 1e-30);
    }
    Vector evidence;
    std::vector<Regressor> found;
    if (candidates_[0].lag > 0) found = products(rest, variances[0], least, evidence);
    for (std::size_t c = 0; c < candidates_.size(); ++c) {
        const double* in_size = &scores[(candidates_.size() + c) * width];
        in_size_[c] = in_size[2];
        const double rough = std::max(rough_evidence(&scores[c * width], width),
                                      rough_evidence(in_size, cleared) - 1);
        if (rough <= least || model_->has(candidates_[c])) continue;
        found.push_back({candidates_[c], std::nullopt});
        evidence.push_back(rough);
    }
    return by_evidence(found, evidence);
}

// Each factor of a product widens the target where it is far from its middle. That picks those to
// pair, where there are too many.
std::vector<Regressor> Screening::promising_pairs(double least) const {
    std::vector<Regressor> singles;
    singles.reserve(candidates_.size());
    for (const Cause& cause : candidates_) singles.push_back({cause, std::nullopt});
    singles = by_evidence(singles, in_size_);
    singles.resize(std::min(singles.size(), most_paired));
    const Regression& given = model_->given();
    const Samples rest = given.rest(model_->response());
    const std::size_t rows = std::min(rest.size(), rows_for_pairs);
    const double squares = dot_products({rest.data()}, {rest.data()}, rows, nullptr, *job_)[0];
    Starts scores;
    for (const Regressor& single : singles)
        scores.push_back(model_->term_of(single.cause).columns[score_feature]);
    const double weight = pair_weight / static_cast<double>(candidates_.size());
    std::vector<Regressor> found;
    Vector evidence;
    constexpr std::size_t strip = 16;
    for (std::size_t first = 0; first < scores.size() && squares > 0; first += strip) {
        const std::size_t last = std::min(first + strip, scores.size());
        const Vector sums =
            dot_products(Starts(&scores[first], scores.data() + last),
                         Starts(scores.data(), scores.data() + last), rows, rest.data(), *job_);
        for (std::size_t at = 0; at < sums.size(); ++at) {
            const double rough = sums[at] * sums[at] / (2 * squares) + std::log(weight) + 2;
            if (at % last >= first + at / last || rough <= least) continue;
            found.push_back({singles[first + at / last].cause, singles[at % last].cause, weight});
            evidence.push_back(rough);
        }
    }
    return by_evidence(found, evidence);
}

}  // namespace recflow::detail
