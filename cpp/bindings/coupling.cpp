#include <pybind11/complex.h>

#include "bindings.hpp"
#include "coupling/phase_null.hpp"

namespace recflow::bindings {
namespace {

template <class T>
using Packed = py::array_t<T, int{py::array::c_style} + aligned>;

detail::Spectra to_spectra(const Packed<std::complex<float>>& values, const Packed<float>& weights,
                           std::size_t frequencies, py::ssize_t views) {
    const auto features = static_cast<std::size_t>(weights.shape(2));
    if (static_cast<std::size_t>(values.size()) != frequencies * detail::layers * features ||
        weights.shape(0) != detail::layers || weights.shape(1) != views) {
        throw py::value_error("the spectra do not match their frequencies and weights");
    }
    return {values.data(), weights.data(), features};
}

auto bind_phase_null(const Packed<std::complex<float>>& x, const Packed<float>& x_weights,
                     const Packed<std::complex<float>>& y, const Packed<float>& y_weights,
                     const std::vector<double>& frequencies, const std::vector<std::size_t>& lags,
                     std::size_t windows, std::size_t spacing, std::size_t surrogates,
                     std::uint64_t seed, std::size_t threads, Report report) {
    const py::ssize_t views = x_weights.shape(1);
    const detail::PhaseNull null{to_spectra(x, x_weights, frequencies.size(), views),
                                 to_spectra(y, y_weights, frequencies.size(), views),
                                 static_cast<std::size_t>(views),
                                 frequencies,
                                 lags,
                                 windows,
                                 spacing,
                                 surrogates,
                                 seed};
    const Execution execution = to_execution(threads, report);
    return to_array(without_gil([&] { return detail::simulate(null, execution); }));
}

}  // namespace

void register_coupling(py::module_& module) { module.def("phase_null", &bind_phase_null); }

}  // namespace recflow::bindings
