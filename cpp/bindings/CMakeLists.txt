find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

# NO_EXTRAS keeps pybind11 from turning on link-time optimisation.
pybind11_add_module(_core NO_EXTRAS
  module.cpp convert.cpp floods.cpp gil.cpp neighbors.cpp systems.cpp)
recflow_set_flags(_core)
target_include_directories(_core PRIVATE ../src)
target_compile_definitions(_core PRIVATE RECFLOW_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE recflow)
install(TARGETS _core LIBRARY DESTINATION .)
