#include "lags/fit.hpp"

#include <algorithm>
#include <cmath>

namespace recflow::detail {
namespace {

/// The correlations of x's channels and then y's, where the two overlap.
class Correlations {
public:
    Correlations(const Signal& x, const Signal& y, const View& view, std::int64_t lag,
                 const Job& job)
        : early(x.channels(view.x.layer)),
          late(y.channels(view.y.layer)),
          size_(early.size() + late.size()) {
        const auto shift = static_cast<std::size_t>(std::abs(lag));
        const std::size_t x_first = lag < 0 ? shift : 0;
        const std::size_t y_first = shift - x_first;
        Samples both(x.length() - shift);
        const float* present = x.mask(view.x.layer) + x_first;
        std::transform(present, present + both.size(), y.mask(view.y.layer) + y_first, both.begin(),
                       std::multiplies<>());
        Starts starts;
        for (const Channel& channel : early) starts.push_back(&channel.feature->samples[x_first]);
        for (const Channel& channel : late) starts.push_back(&channel.feature->samples[y_first]);
        sums_ = dot_products(starts, starts, both.size(), both.data(), job);
        for (std::size_t k = 0; k < size_; ++k)
            scales_.push_back(1 / std::sqrt(sums_[k * size_ + k] + 1e-30));
    }

    double operator()(std::size_t j, std::size_t k) const {
        return sums_[j * size_ + k] * scales_[j] * scales_[k];
    }
    /// Of two weighted sums of the channels.
    double covariance(const Vector& a, const Vector& b) const {
        double sum = 0;
        for (std::size_t at = 0; at < sums_.size(); ++at)
            sum += a[at / size_] * (*this)(at / size_, at % size_) * b[at % size_];
        return sum;
    }

    const std::vector<Channel> early;
    const std::vector<Channel> late;

private:
    std::size_t size_;
    Vector sums_;
    Vector scales_;
};

std::size_t heaviest(const Vector& weights) {
    const auto lighter = [](double a, double b) { return std::abs(a) < std::abs(b); };
    return static_cast<std::size_t>(std::max_element(weights.begin(), weights.end(), lighter) -
                                    weights.begin());
}

// The functions are the leading singular vectors of the correlations, as the view weighs them.
void fit_view(const Correlations& r, std::size_t view, Fit& fit) {
    const std::size_t p = r.early.size();
    const std::size_t q = r.late.size();
    Vector roots;
    for (const Channel& channel : r.early)
        roots.push_back(std::sqrt(channel.weight(views[view].x)));
    for (const Channel& channel : r.late) roots.push_back(std::sqrt(channel.weight(views[view].y)));
    std::vector<Vector> weighed(p, Vector(q));
    for (std::size_t at = 0; at < p * q; ++at) {
        weighed[at / q][at % q] = roots[at / q] * r(at / q, p + at % q) * roots[p + at % q];
    }
    Vector square(p * p);
    for (std::size_t at = 0; at < p * p; ++at) square[at] = dot(weighed[at / p], weighed[at % p]);
    Vector f = leading_direction(square, p);
    Vector g(p + q);
    for (std::size_t at = 0; at < p * q; ++at)
        g[p + at % q] += f[at / q] * weighed[at / q][at % q] * roots[p + at % q];
    f.resize(p + q);
    for (std::size_t j = 0; j < p; ++j) f[j] *= roots[j];
    const double variances = r.covariance(f, f) * r.covariance(g, g);
    fit.strength[view] =
        variances > 0 ? std::min(r.covariance(f, g) / std::sqrt(variances), 1.0) : 0;
    fit.columns[view] = {r.early[heaviest(f)].column, r.late[std::max(heaviest(g), p) - p].column};
}

}  // namespace

double Fit::highest() const { return *std::max_element(strength.begin(), strength.end()); }

Fit fit_at(const Signal& x, const Signal& y, std::int64_t lag, Job job) {
    Fit fit;
    job.each(fit.slope.size(), [&](std::size_t pairing, Job& task) {
        const auto belongs = [&](const View& view) { return view.pairing() == pairing; };
        const Correlations r(x, y, *std::find_if(views.begin(), views.end(), belongs), lag, task);
        for (std::size_t v = 0; v < views.size(); ++v) {
            if (belongs(views[v])) fit_view(r, v, fit);
        }
        for (std::size_t j = 0; j < r.early.size(); ++j) {
            for (std::size_t k = 0; k < r.late.size(); ++k) {
                const double slope = r.early[j].order <= 0 && r.late[k].order <= 0 &&
                                             r.early[j].of_changes == r.late[k].of_changes
                                         ? r(j, r.early.size() + k)
                                         : 0;
                if (std::abs(slope) > std::abs(fit.slope[pairing])) fit.slope[pairing] = slope;
            }
        }
    });
    return fit;
}

}  // namespace recflow::detail
