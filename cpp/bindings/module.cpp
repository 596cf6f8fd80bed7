#include "bindings.hpp"
#include "kernels/dispatch.hpp"
#include "plot/many_plots.hpp"
#include "series/route.hpp"

namespace recflow::bindings {

void register_config(py::module_& module) {
    module.attr("VERSION") = RECFLOW_VERSION;
    module.attr("MAX_STATES_EXACT_BY_DEFAULT") = max_states_exact_by_default;
    module.attr("MAX_SAMPLES") = max_samples;
    module.attr("MAX_COORDINATES") = max_coordinates;
    module.attr("MAX_CANDIDATES") = max_candidates;
    module.attr("LONGEST_SIDE_BY_SIDE") = detail::longest_side_by_side;
    module.def("simd_levels", &simd_levels);
    module.def("simd_level", &simd_level);
    module.def("use_simd_level", &detail::use_simd_level);
    module.def("use_route", &detail::use_route);
    module.def("has_openmp", &has_openmp);
    module.def("default_threads", &default_threads);
}

}  // namespace recflow::bindings

// No binding keeps state. Calls share only the chosen vector level and route, which are atomic.
PYBIND11_MODULE(_core, module, pybind11::mod_gil_not_used()) {
    module.doc() = "The compiled core of recflow. Private: use the functions of the package.";
    recflow::bindings::register_config(module);
    recflow::bindings::register_coupling(module);
    recflow::bindings::register_drivers(module);
    recflow::bindings::register_floods(module);
    recflow::bindings::register_given(module);
    recflow::bindings::register_lines(module);
    recflow::bindings::register_matrices(module);
    recflow::bindings::register_neighbors(module);
    recflow::bindings::register_parts(module);
    recflow::bindings::register_plots(module);
    recflow::bindings::register_systems(module);
    recflow::bindings::register_text(module);
}
