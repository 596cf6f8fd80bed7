find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

# NO_EXTRAS keeps pybind11 from turning on link-time optimisation.
pybind11_add_module(_core NO_EXTRAS
  module.cpp convert.cpp coupling.cpp drivers.cpp floods.cpp gil.cpp given.cpp lines.cpp
  matrices.cpp neighbors.cpp parts.cpp plots.cpp systems.cpp text.cpp)
recflow_set_flags(_core)
# Nearly all the time to compile a binding goes on pybind11's own code, so that is compiled once,
# and not tuned: no loop that matters is in it.
set_target_properties(_core PROPERTIES UNITY_BUILD ${RECFLOW_UNITY} UNITY_BUILD_BATCH_SIZE 0)
if(NOT MSVC)
  target_compile_options(_core PRIVATE -O1)
endif()
target_include_directories(_core PRIVATE ../src)
target_compile_definitions(_core PRIVATE RECFLOW_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE recflow)
install(TARGETS _core LIBRARY DESTINATION .)
