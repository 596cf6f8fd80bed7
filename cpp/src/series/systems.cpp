#include "series/systems.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/parallel.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// The number of equal steps, none longer than `longest`, that cover an interval.
std::size_t steps_in(double interval, double longest) {
    const double steps = std::ceil(interval / longest);
    require(steps >= 1 && steps <= 1e7, "a time step or a parameter is out of range");
    return static_cast<std::size_t>(steps);
}

template <class Field>
void integrate(const Field& field, double longest_step, Triple state, Sampling sampling,
               double* out, const Execution& execution) {
    Monitor monitor(execution);
    const Job job(monitor);
    const std::size_t steps = steps_in(sampling.dt, longest_step);
    const double h = sampling.dt / static_cast<double>(steps);
    const auto moved = [&](const Triple& slope, double by) {
        return Triple{state[0] + by * slope[0], state[1] + by * slope[1], state[2] + by * slope[2]};
    };
    for (std::size_t s = 0; s < sampling.transient + sampling.count; ++s) {
        if (s >= sampling.transient) out = std::copy(state.begin(), state.end(), out);
        for (std::size_t step = 0; step < steps; ++step) {
            job.poll_at(s * steps + step);
            const Triple k1 = field(state);
            const Triple k2 = field(moved(k1, h / 2));
            const Triple k3 = field(moved(k2, h / 2));
            const Triple k4 = field(moved(k3, h));
            for (std::size_t c = 0; c < 3; ++c) {
                state[c] += h / 6 * (k1[c] + 2 * (k2[c] + k3[c]) + k4[c]);
            }
        }
    }
}

/// A point of a solution, with its slope times the step.
struct Knot {
    double value;
    double rise;
};

/// The cubic through two knots, a share `s` of the way from one to the other.
double hermite(Knot from, Knot to, double s) {
    const double r = 1 - s;
    return r * r * ((1 + 2 * s) * from.value + s * from.rise) +
           s * s * ((1 + 2 * r) * to.value - r * to.rise);
}

}  // namespace

void rossler(const Triple& abc, Triple state, Sampling sampling, double* out,
             const Execution& execution) {
    const auto field = [abc](const Triple& v) {
        return Triple{-v[1] - v[2], v[0] + abc[0] * v[1], abc[1] + v[2] * (v[0] - abc[2])};
    };
    integrate(field, 0.01, state, sampling, out, execution);
}

void lorenz(const Triple& sigma_rho_beta, Triple state, Sampling sampling, double* out,
            const Execution& execution) {
    const auto field = [p = sigma_rho_beta](const Triple& v) {
        return Triple{p[0] * (v[1] - v[0]), v[0] * (p[1] - v[2]) - v[1], v[0] * v[1] - p[2] * v[2]};
    };
    integrate(field, 0.002, state, sampling, out, execution);
}

// The slope depends only on the past, so each step is a quadrature: Simpson's rule, of fourth
// order. Steps divide the delay, which puts every kink of the solution on a knot, and resolve the
// tanh, which switches within about 1 / kappa.
void enso(double kappa, double zeta, double history, Sampling sampling, double* out,
          const Execution& execution) {
    constexpr double two_pi = 6.283185307179586;
    Monitor monitor(execution);
    const Job job(monitor);
    const std::size_t lag = steps_in(zeta, 0.02 / std::max(std::abs(kappa), 20.0));
    const double h = zeta / static_cast<double>(lag);
    steps_in(sampling.dt, h);
    const auto rise = [&](double step, double past) {
        return h * (std::cos(two_pi * step * h) - std::tanh(kappa * past));
    };
    std::vector<Knot> ring(lag + 1);
    const auto knot = [&](std::size_t step) -> Knot& { return ring[step % (lag + 1)]; };
    knot(0) = {history, rise(0, history)};
    for (std::size_t step = 0, s = 0; s < sampling.count; ++step) {
        job.poll_at(step);
        const auto now = static_cast<double>(step);
        const bool early = step < lag;
        const double middle =
            early ? history : hermite(knot(step - lag), knot(step + 1 - lag), 0.5);
        const double end = rise(now + 1, early ? history : knot(step + 1 - lag).value);
        const Knot from = knot(step);
        const Knot to{from.value + (from.rise + 4 * rise(now + 0.5, middle) + end) / 6, end};
        knot(step + 1) = to;
        for (; s < sampling.count; ++s) {
            const double share =
                static_cast<double>(sampling.transient + s) * sampling.dt / h - now;
            if (share > 1) break;
            out[s] = hermite(from, to, share);
        }
    }
}

}  // namespace recflow::detail
