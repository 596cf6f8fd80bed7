// Frequencies are rounded at random to a grid a few times finer than the lags can resolve, so that
// the cost does not depend on the length of the series. One inverse transform then gives both
// layers, as its real and imaginary parts, for a slab of feature pairs side by side.
#include "coupling/phase_null.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/bits.hpp"
#include "support/parallel.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t slab = 12;
constexpr double full_turn = 6.283185307179586;
using Turn = std::complex<float>;
using Views = std::array<float, most_views>;

using Weights = std::array<Views, slab>;

struct Lanes {
    float real[slab];
    float imag[slab];
};

/// Some pairs of features. With a and b the products of the two layers at a frequency, `rising` is
/// (a + i b) / 2, and `falling` (conj(a) + i conj(b)) / 2, which belongs to its negative.
struct Slab {
    std::vector<Lanes> rising;
    std::vector<Lanes> falling;
    std::array<Weights, layers> weights{};
};

Slab slab_from(const PhaseNull& null, std::size_t first_pair) {
    const std::size_t p = null.x.features;
    const std::size_t q = null.y.features;
    const std::size_t count = null.frequencies.size();
    Slab made{std::vector<Lanes>(count), std::vector<Lanes>(count)};
    for (std::size_t lane = 0; lane < std::min(slab, p * q - first_pair); ++lane) {
        const std::size_t j = (first_pair + lane) / q;
        const std::size_t k = (first_pair + lane) % q;
        for (std::size_t v = 0; v < layers * null.views; ++v) {
            made.weights[v / null.views][lane][v % null.views] =
                null.x.weights[v * p + j] * null.y.weights[v * q + k];
        }
        for (std::size_t f = 0; f < count; ++f) {
            const Turn* x = null.x.values + f * layers * p + j;
            const Turn* y = null.y.values + f * layers * q + k;
            const Turn a = std::conj(x[0]) * y[0] / 2.0F;
            const Turn b = std::conj(x[p]) * y[q] / 2.0F;
            made.rising[f].real[lane] = a.real() - b.imag();
            made.rising[f].imag[lane] = a.imag() + b.real();
            made.falling[f].real[lane] = a.real() + b.imag();
            made.falling[f].imag[lane] = b.real() - a.imag();
        }
    }
    return made;
}

Lanes turned(const Lanes& lanes, Turn turn) {
    Lanes result;
    for (std::size_t l = 0; l < slab; ++l) {
        result.real[l] = lanes.real[l] * turn.real() - lanes.imag[l] * turn.imag();
        result.imag[l] = lanes.real[l] * turn.imag() + lanes.imag[l] * turn.real();
    }
    return result;
}

Lanes sum_of(const Lanes& a, float sign, const Lanes& b) {
    Lanes result;
    for (std::size_t l = 0; l < slab; ++l) {
        result.real[l] = a.real[l] + sign * b.real[l];
        result.imag[l] = a.imag[l] + sign * b.imag[l];
    }
    return result;
}

/// The inverse Fourier transform of a power of two of points, given in bit-reversed order.
class Transform {
public:
    explicit Transform(std::size_t at_least) {
        while (reversed_.size() < at_least) {
            const std::size_t half = reversed_.size();
            for (std::size_t i = 0; i < half; ++i) reversed_.push_back((reversed_[i] *= 2) + 1);
        }
        for (std::size_t i = 0; i < size(); ++i) {
            const double angle = full_turn * static_cast<double>(i) / static_cast<double>(size());
            roots_.emplace_back(std::polar(1.0, angle));
        }
    }

    std::size_t size() const { return reversed_.size(); }
    std::size_t place_of(std::size_t bin) const { return reversed_[bin & (size() - 1)]; }
    Turn root(std::size_t index) const { return roots_[index & (size() - 1)]; }

    void operator()(std::vector<Lanes>& points) const {
        for (std::size_t half = 1; half < size(); half *= 2) {
            const std::size_t stride = size() / (2 * half);
            for (std::size_t start = 0; start < size(); start += 2 * half) {
                for (std::size_t i = 0; i < half; ++i) {
                    const Lanes even = points[start + i];
                    const Lanes odd = turned(points[start + half + i], roots_[i * stride]);
                    points[start + i] = sum_of(even, 1, odd);
                    points[start + half + i] = sum_of(even, -1, odd);
                }
            }
        }
    }

private:
    std::vector<std::size_t> reversed_{0};
    std::vector<Turn> roots_;
};

void add_squares(Views& curve, const float (&values)[slab], const Weights& weights) {
    Views sum = curve;
    for (std::size_t l = 0; l < slab; ++l) {
        const float square = values[l] * values[l];
        for (std::size_t v = 0; v < most_views; ++v) sum[v] += square * weights[l][v];
    }
    curve = sum;
}

/// The curves of one draw of angles: [window][lag][layer].
std::vector<Views> curves_of(const PhaseNull& null, const std::vector<Slab>& slabs,
                             const Transform& transform, std::uint64_t seed, const Job& job) {
    const std::size_t count = null.frequencies.size();
    std::vector<std::size_t> bins(count);
    std::vector<Turn> turns(count);
    for (std::size_t f = 0; f < count; ++f) {
        const std::uint64_t random = scramble(seed + f);
        const double dither = static_cast<double>(random >> 40U) * 0x1p-24;
        const double bin = null.frequencies[f] * static_cast<double>(transform.size());
        bins[f] = static_cast<std::size_t>(bin + dither);
        turns[f] = transform.root(random);
    }
    std::vector<Views> curves(null.windows * null.lags.size() * layers, Views{});
    std::vector<Lanes> points;
    for (const Slab& pairs : slabs) {
        job.poll();
        points.assign(transform.size(), Lanes{});
        for (std::size_t f = 0; f < count; ++f) {
            Lanes& up = points[transform.place_of(bins[f])];
            up = sum_of(up, 1, turned(pairs.rising[f], turns[f]));
            Lanes& down = points[transform.place_of(transform.size() - bins[f])];
            down = sum_of(down, 1, turned(pairs.falling[f], std::conj(turns[f])));
        }
        transform(points);
        Views* curve = curves.data();
        for (std::size_t window = 0; window < null.windows; ++window) {
            for (const std::size_t lag : null.lags) {
                const Lanes& sums = points[window * null.spacing + lag];
                add_squares(*curve++, sums.real, pairs.weights[0]);
                add_squares(*curve++, sums.imag, pairs.weights[1]);
            }
        }
    }
    return curves;
}

}  // namespace

std::vector<double> simulate(const PhaseNull& null, const Execution& execution) {
    require(null.views <= most_views && !null.lags.empty() && null.windows > 0, "bad null");
    const std::size_t span = *std::max_element(null.lags.begin(), null.lags.end()) + 1;
    const Transform transform(
        std::max({std::size_t{64}, 4 * span, (null.windows - 1) * null.spacing + span}));
    Monitor monitor(execution);
    Job job(monitor);
    std::vector<Slab> slabs(divide_up(null.x.features * null.y.features, slab));
    job.part(0).each(slabs.size(),
                     [&](std::size_t s, Job&) { slabs[s] = slab_from(null, s * slab); });

    std::vector<double> found(null.surrogates * layers * null.views * 3);
    const auto lags = static_cast<double>(null.lags.size());
    job.blocks(null.surrogates, null.windows, [&](std::size_t first, std::size_t last, Job& task) {
        const std::vector<Views> curves =
            curves_of(null, slabs, transform, scramble(null.seed + first), task);
        for (std::size_t at = 0; at < (last - first) * null.lags.size() * layers; ++at) {
            const std::size_t surrogate = first + at / layers / null.lags.size();
            double* summary = &found[(surrogate * layers + at % layers) * null.views * 3];
            for (std::size_t v = 0; v < null.views; ++v, summary += 3) {
                const double value = curves[at][v];
                summary[0] = std::max(summary[0], value);
                summary[1] += value / lags;
                summary[2] += value * value / lags;
            }
        }
    });
    return found;
}

}  // namespace recflow::detail
