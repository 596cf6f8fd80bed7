#include "lags/null_model.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "support/select.hpp"

namespace recflow::detail {
namespace {

struct Tails {
    double weight = 0;
    /// The weighted mean kurtosis beyond a Gaussian's.
    double heaviness = 0;
};

Tails tails_of(const Signal& series, Weighting weighting) {
    Tails tails;
    for (const Channel& channel : series.channels(layer_of(weighting.kind))) {
        tails.weight += channel.weight(weighting);
        tails.heaviness += channel.weight(weighting) * std::max(channel.moments.kurtosis - 3, 0.0);
    }
    tails.heaviness /= std::max(tails.weight, 1e-30);
    return tails;
}

}  // namespace

NullModel::NullModel(const Signal& x, const Signal& y, const PhaseNull& null)
    : freedom_(null.freedom) {
    worth_.fill(1);
    for (std::size_t v = 0; v < views.size(); ++v) {
        pairs_[v] =
            std::max(x.count(layer_of(views[v].x.kind)) * y.count(layer_of(views[v].y.kind)) /
                         static_cast<double>(x.length()),
                     1.0);
        mean_[v] = null.mean[v] / pairs_[v];
        const Tails early = tails_of(x, views[v].x);
        const Tails late = tails_of(y, views[v].y);
        rarity_[v] = early.heaviness * late.heaviness * mean_[v] /
                     std::max(early.weight * late.weight, 1e-30);
    }
    for (const PerView& ratios : null.highest) {
        double most = 0;
        for (std::size_t v = 0; v < views.size(); ++v)
            most = std::max(most, gaussian_evidence(v, ratios[v]));
        highest_.push_back(most);
    }
}

double NullModel::overlap(std::size_t view, double pairs) const {
    return std::min(pairs / pairs_[view], 1.0);
}

// Chernoff's bound on a scaled chi-squared variable, with a term for what the bound overstates.
double NullModel::gaussian_evidence(std::size_t view, double ratio) const {
    const double over = std::max(ratio - 1, 0.0);
    return freedom_[view] / 2 * (over - std::log1p(over)) +
           std::log1p(over * std::sqrt(freedom_[view]));
}

// A sum of products of rare events has a Poisson tail, where the surrogates' is Gaussian. Bennett's
// inequality gives the Gaussian excess that is as unlikely.
double NullModel::evidence(std::size_t view, double excess) const {
    if (mean_[view] <= 0) return 0;
    const double ratio = excess / mean_[view];
    const double u = std::sqrt(ratio * freedom_[view] * rarity_[view]);
    const double tempered = u < 1e-3 ? 1 : 2 * ((1 + u) * std::log1p(u) - u) / (u * u);
    return worth_[view] * gaussian_evidence(view, ratio * tempered);
}

void NullModel::widen(const PerView& factors) {
    for (std::size_t v = 0; v < views.size(); ++v) mean_[v] *= factors[v];
}

void NullModel::devalue(const PerView& evidence, double worth) {
    for (std::size_t v = 0; v < views.size(); ++v) worth_[v] = worth / std::max(evidence[v], worth);
}

double NullModel::excess_at(std::size_t view, double wanted) const {
    double low = 0;
    double high = 1e4;
    if (!(evidence(view, high) > wanted)) return infinity;
    for (int round = 0; round < 60; ++round) {
        const double middle = (low + high) / 2;
        (evidence(view, middle) > wanted ? high : low) = middle;
    }
    return high;
}

double NullModel::needed(double alpha) const {
    const auto beaten =
        static_cast<std::size_t>(alpha * static_cast<double>(highest_.size() + 1) * (1 + 1e-12));
    if (beaten == 0) return infinity;
    Vector sorted = highest_;
    std::sort(sorted.begin(), sorted.end(), std::greater<>());
    return sorted[std::min(beaten, sorted.size()) - 1];
}

double pvalue_of(double evidence, const Vector& highest) {
    const auto count = std::count_if(highest.begin(), highest.end(),
                                     [&](double other) { return other >= evidence; });
    return static_cast<double>(count + 1) / static_cast<double>(highest.size() + 1);
}

}  // namespace recflow::detail
