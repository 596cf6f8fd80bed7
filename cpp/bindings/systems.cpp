#include "series/systems.hpp"

#include "bindings.hpp"

namespace recflow::bindings {
namespace {

/// Runs `integrate(sampling, out, execution)` into a new (count, width) array.
template <class Integrate>
py::array_t<double> sample(detail::Sampling sampling, std::size_t width,
                           const Integrate& integrate) {
    if (sampling.count > max_samples || sampling.transient > max_samples) {
        throw py::value_error("too many samples");
    }
    py::array_t<double> samples({sampling.count, width});
    double* out = samples.mutable_data();
    const Execution execution = to_execution(1, py::none());
    without_gil([&] { integrate(sampling, out, execution); });
    return samples;
}

template <auto system>
auto bind_ode(const detail::Triple& parameters, const detail::Triple& start, std::size_t count,
              std::size_t transient, double dt) {
    return sample({count, transient, dt}, 3,
                  [&](const auto&... rest) { system(parameters, start, rest...); });
}

auto bind_enso(double kappa, double zeta, double history, std::size_t count, std::size_t transient,
               double dt) {
    return sample({count, transient, dt}, 1,
                  [&](const auto&... rest) { detail::enso(kappa, zeta, history, rest...); });
}

}  // namespace

void register_systems(py::module_& module) {
    module.def("rossler", &bind_ode<detail::rossler>);
    module.def("lorenz", &bind_ode<detail::lorenz>);
    module.def("enso", &bind_enso);
}

}  // namespace recflow::bindings
