cmake_minimum_required(VERSION 3.18...4.0)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" recflow_version "${version_line}")
project(recflow VERSION ${recflow_version} LANGUAGES CXX)

option(RECFLOW_C "Build the C interface, a shared library" ON)
option(RECFLOW_OPENMP "Use OpenMP if the compiler has it" ON)
option(RECFLOW_PYTHON "Build the Python module" OFF)
option(RECFLOW_TESTS "Build the core's tests" OFF)
option(RECFLOW_UNITY "Compile several files as one, which is faster" ON)
option(RECFLOW_WERROR "Treat compiler warnings as errors" OFF)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE
   AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(GNUInstallDirs)
include(cpp/cmake/flags.cmake)
include(cpp/cmake/nanoflann.cmake)

add_subdirectory(cpp/src)
if(RECFLOW_C)
  add_subdirectory(cpp/c)
endif()
include(cpp/cmake/install.cmake)
if(RECFLOW_PYTHON)
  add_subdirectory(cpp/bindings)
endif()
if(RECFLOW_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
