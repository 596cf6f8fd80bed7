# The Python module contains pybind11, whose headers only refer to its licence. The text comes with
# the Python package, or else with the system's.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "from importlib.metadata import files
print(next(file.locate().parent for file in files('pybind11') if file.name == 'LICENSE'))"
  OUTPUT_VARIABLE pybind11_licenses OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
file(TO_CMAKE_PATH "${pybind11_licenses}" pybind11_licenses)
find_file(pybind11_notice NAMES LICENSE copyright
  PATHS ${pybind11_licenses} /usr/share/doc/pybind11-dev /usr/share/licenses/pybind11
    /usr/share/licenses/pybind11-devel
  NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH DOC "The file with pybind11's licence")

if(pybind11_notice)
  configure_file("${pybind11_notice}" LICENSE.pybind11 COPYONLY)
  install(FILES "${PROJECT_BINARY_DIR}/LICENSE.pybind11" DESTINATION "${notice_dir}")
else()
  message(WARNING "pybind11's licence was not found. Add it before you pass this build on.")
endif()
unset(pybind11_notice CACHE)  # An isolated build's pybind11 is gone by the next one.
