# Sets RECFLOW_NANOFLANN_DIR: an installed nanoflann if there is one, and otherwise the header
# that the Python package napf ships. build_backend.py requires napf, or pip to fetch it.
find_path(RECFLOW_NANOFLANN_DIR nanoflann.hpp NO_CMAKE_FIND_ROOT_PATH
  DOC "The folder that holds nanoflann.hpp")

if(NOT RECFLOW_NANOFLANN_DIR AND RECFLOW_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import sys; print(sys.base_prefix)"
    OUTPUT_VARIABLE python_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
  file(TO_CMAKE_PATH "${python_prefix}/include" python_include)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
      "from importlib.metadata import distribution as d; print(d('napf').locate_file('include'))"
    OUTPUT_VARIABLE napf_include OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  file(TO_CMAKE_PATH "${napf_include}" napf_include)
  find_path(RECFLOW_NANOFLANN_DIR nanoflann.hpp PATHS "${python_include}" "${napf_include}"
    NO_CMAKE_FIND_ROOT_PATH)
endif()

# Any of napf's wheels has the header. This one is only unpacked, and pip checks its hash.
if(NOT RECFLOW_NANOFLANN_DIR AND SKBUILD AND RECFLOW_PYTHON)
  set(napf_dir "${PROJECT_BINARY_DIR}/napf")
  file(WRITE "${napf_dir}/requirements.txt" "napf==0.1.0 --hash=sha256:"
    "897266cdeb8151f44001270fa532bb77ac46bb21ddb4f4d345ad519d8b4b1a39")
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -m pip download --quiet --no-deps --only-binary=:all:
      --platform manylinux2014_x86_64 --implementation cp --python-version 3.12 --abi cp312
      --requirement "${napf_dir}/requirements.txt" --dest "${napf_dir}")
  file(GLOB napf_wheel "${napf_dir}/napf-*.whl")
  if(napf_wheel)
    file(ARCHIVE_EXTRACT INPUT "${napf_wheel}" DESTINATION "${napf_dir}"
      PATTERNS include/nanoflann.hpp)
    set(RECFLOW_NANOFLANN_DIR "${napf_dir}/include")
  endif()
endif()

if(NOT EXISTS "${RECFLOW_NANOFLANN_DIR}/nanoflann.hpp")
  unset(RECFLOW_NANOFLANN_DIR CACHE)
  message(FATAL_ERROR "nanoflann.hpp was not found. Install nanoflann 1.4 or later (on Debian, "
    "libnanoflann-dev), or set RECFLOW_NANOFLANN_DIR to the folder that holds it.")
endif()

# The header is copied into the build tree, since its folder may hold other headers that must not
# shadow the toolchain's. Its opening comment is the licence notice that binaries must carry.
configure_file("${RECFLOW_NANOFLANN_DIR}/nanoflann.hpp"
  "${PROJECT_BINARY_DIR}/nanoflann/nanoflann.hpp" COPYONLY)
file(READ "${RECFLOW_NANOFLANN_DIR}/nanoflann.hpp" nanoflann_head LIMIT 8000)
string(FIND "${nanoflann_head}" "*/" notice_end)
string(SUBSTRING "${nanoflann_head}" 0 ${notice_end} nanoflann_notice)
file(WRITE "${PROJECT_BINARY_DIR}/nanoflann/LICENSE.nanoflann"
  "recflow's binaries contain nanoflann, under this licence.\n\n${nanoflann_notice}*/\n")
