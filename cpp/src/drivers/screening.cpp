#include "drivers/screening.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// The share of a candidate's alpha for its products with the model's causes, and again for those
/// with other candidates.
constexpr double product_weight = 0.1;
/// These bound the cost of products.
constexpr std::size_t most_partners = 4;
constexpr std::size_t most_paired = 512;
constexpr std::size_t rows_for_pairs = 16384;

/// The regressors whose rough evidence exceeds `least`.
struct Shortlist {
    double least;
    std::vector<Regressor> regressors{};
    Vector evidence{};

    void offer(const Regressor& regressor, double rough) {
        if (rough <= least) return;
        regressors.push_back(regressor);
        evidence.push_back(rough);
    }

    /// Each cause with each partner, by the correlation of their scores' product with what is left.
    void offer_products(const Model& model, const std::vector<Cause>& causes,
                        const std::vector<Cause>& partners, const Samples& rest, double weight,
                        const Job& job) {
        Starts scores[2];
        for (const Cause& cause : partners) scores[0].push_back(model.term_of(cause).columns[1]);
        for (const Cause& cause : causes) scores[1].push_back(model.term_of(cause).columns[1]);
        const Vector sums = dot_products(scores[0], scores[1], rest.size(), rest.data(), job);
        const double squares =
            dot_products({rest.data()}, {rest.data()}, rest.size(), nullptr, job)[0];
        const double price = -std::log(weight) - 2;
        for (std::size_t at = 0; at < sums.size() && squares > 0; ++at) {
            const Regressor product{causes[at % causes.size()], partners[at / causes.size()],
                                    weight};
            if (!(product.cause == product.partner))
                offer(product, sums[at] * sums[at] / (2 * squares) - price);
        }
    }

    std::vector<Regressor> sorted() const {
        return sorted_by(regressors, [&](std::size_t p) { return -evidence[p]; });
    }
};

/// From the squared scores of a term's features. The value, the score and the first cosine are so
/// alike that they count once.
double rough_evidence(const double* squares, std::size_t count) {
    double sum = std::max(squares[0], squares[1]);
    double most = sum / 2;
    for (std::size_t k = 2, freedom = 1; k < count; ++k) {
        if (feature_orders[k] == 1) continue;
        sum += squares[k];
        if (++freedom % 3 == 0) most = std::max(most, chi_squared_evidence(sum, freedom));
    }
    return most;
}

}  // namespace

Screening::Screening(const Model& model, std::vector<Cause> candidates, const Job& job)
    : model_(&model),
      job_(&job),
      candidates_(std::move(candidates)),
      in_size_(candidates_.size()) {}

Starts Screening::features(std::size_t count) const {
    Starts starts;
    for (const Cause& cause : candidates_) {
        const Starts all = model_->term_of(cause).columns;
        starts.insert(starts.end(), all.data(), all.data() + count);
    }
    return starts;
}

void Screening::catch_up() {
    const Regression& given = model_->given();
    const Starts starts = features(coarse_features);
    if (given.count() != rows_seen_) {
        left_.clear();
        for (const float* values : starts) left_.push_back(given.squares(values));
        columns_seen_ = 0;
        rows_seen_ = given.count();
    }
    while (columns_seen_ < given.columns().size()) {
        const std::size_t last = std::min(columns_seen_ + strip, given.columns().size());
        const Term directions = given.directions(std::exchange(columns_seen_, last), last);
        const Vector sums = dot_products(directions.columns, starts, given.rows(), nullptr, *job_);
        for (std::size_t at = 0; at < sums.size(); ++at)
            left_[at % starts.size()] -= sums[at] * sums[at];
    }
}

std::vector<Regressor> Screening::promising(double least) {
    catch_up();
    const Regression& given = model_->given();
    const Samples rest = given.rest(model_->response());
    const Samples sizes = given.rest(sizes_of(rest).data());
    const double variances[] = {given.squares(rest.data()) / given.count(),
                                given.squares(sizes.data()) / given.count()};
    if (!(variances[0] > least_unexplained)) return {};
    const std::size_t width = model_->term_of(candidates_[0]).columns.size();
    Vector scores =
        dot_products({rest.data(), sizes.data()}, features(width), rest.size(), nullptr, *job_);
    for (std::size_t at = 0; at < scores.size(); ++at) {
        // The finer features have little in common with the model.
        const std::size_t place = at / width % candidates_.size() * coarse_features + at % width;
        const double room = at % width < coarse_features
                                ? std::max(left_[place], 1e-5 * given.count())
                                : given.count();
        scores[at] *= ratio(scores[at], room * variances[at / width / candidates_.size()]);
    }
    Shortlist list{least};
    for (std::size_t c = 0; c < candidates_.size(); ++c) {
        const double* in_size = &scores[(candidates_.size() + c) * width];
        in_size_[c] = in_size[2];
        list.offer({candidates_[c]}, std::max(rough_evidence(&scores[c * width], width),
                                              rough_evidence(in_size, coarse_features) - 1));
    }
    std::vector<Cause> partners{{model_->target(), 1}};
    for (const Cause& cause : model_->causes()) {
        if (partners.size() < most_partners && cause.column != model_->target())
            partners.push_back(cause);
    }
    if (candidates_[0].lag > 0)
        list.offer_products(*model_, candidates_, partners, rest,
                            ratio(product_weight, partners.size()), *job_);
    return list.sorted();
}

// Each factor of a product widens the target where it is far from its middle. That picks those to
// pair, where there are too many.
std::vector<Regressor> Screening::promising_pairs(double least) const {
    std::vector<Cause> causes = sorted_by(candidates_, [&](std::size_t c) { return -in_size_[c]; });
    causes.resize(std::min(causes.size(), most_paired));
    Samples rest = model_->given().rest(model_->response());
    rest.resize(std::min(rest.size(), rows_for_pairs));
    Shortlist list{least};
    for (std::size_t first = 0; first < causes.size(); first += 2 * strip) {
        Cause* last = causes.data() + std::min(first + 2 * strip, causes.size());
        list.offer_products(*model_, {causes.data(), last}, {&causes[first], last}, rest,
                            ratio(product_weight, candidates_.size()), *job_);
    }
    return list.sorted();
}

}  // namespace recflow::detail
