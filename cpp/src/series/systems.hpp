// Integrators for the example systems.
#pragma once

#include <array>
#include <cstddef>

#include "recflow/options.hpp"

namespace recflow::detail {

using Triple = std::array<double, 3>;

/// Sample s is taken at time (transient + s) * dt.
struct Sampling {
    std::size_t count;
    std::size_t transient;
    double dt;
};

/// These write three values a sample, by the classical Runge-Kutta method.
void rossler(const Triple& abc, Triple state, Sampling sampling, double* out,
             const Execution& execution);
void lorenz(const Triple& sigma_rho_beta, Triple state, Sampling sampling, double* out,
            const Execution& execution);

/// y' = -tanh(kappa * y(t - zeta)) + cos(2 pi t), with y = history up to time 0.
void enso(double kappa, double zeta, double history, Sampling sampling, double* out,
          const Execution& execution);

}  // namespace recflow::detail
