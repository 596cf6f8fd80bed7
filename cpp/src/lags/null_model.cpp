#include "lags/null_model.hpp"

#include <algorithm>
#include <cmath>

#include "support/select.hpp"

namespace recflow::detail {

double heaviness_of(const Signal& series, Weighting weighting) {
    double total = 0;
    double beyond = 0;
    for (const Channel& channel : series.channels[weighting.layer()]) {
        total += channel.weight(weighting);
        beyond += channel.weight(weighting) * std::max(channel.moments.kurtosis - 3, 0.0);
    }
    return ratio(beyond, total * total);
}

// A sum of products of rare events has a Poisson tail, and Bennett's inequality gives the Gaussian
// excess that is as unlikely. Then comes Chernoff's bound, with a term for what it overstates.
double Chance::evidence(double excess) const {
    if (excess <= mean || mean <= 0) return 0;
    const double u = std::sqrt(excess / mean * freedom * rarity);
    const double tempered = u < 1e-6 ? 1 : 2 * ((1 + u) * std::log1p(u) - u) / (u * u);
    const double over = std::max(excess / mean * tempered - 1, 0.0);
    return worth *
           (freedom / 2 * (over - std::log1p(over)) + std::log1p(over * std::sqrt(freedom)));
}

double Chance::excess_at(double wanted) const {
    double low = mean;
    double high = mean;
    while (mean > 0 && std::isfinite(high) && evidence(high) <= wanted) high *= 2;
    while (high - low > 1e-9 * high) {
        const double middle = (low + high) / 2;
        if (evidence(middle) > wanted) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return mean > 0 ? high : infinity;
}

double NullModel::needed(double alpha) const {
    const auto beaten =
        static_cast<std::size_t>(alpha * static_cast<double>(highest.size() + 1) * (1 + 1e-12));
    if (beaten == 0) return infinity;
    Vector sorted = highest;
    std::sort(sorted.rbegin(), sorted.rend());
    return sorted[std::min(beaten, sorted.size()) - 1];
}

double pvalue_of(double evidence, const Vector& highest) {
    const auto count = std::count_if(highest.begin(), highest.end(),
                                     [&](double other) { return other >= evidence; });
    return ratio(count + 1, highest.size() + 1);
}

}  // namespace recflow::detail
