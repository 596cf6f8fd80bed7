add_library(recflow_c SHARED convert.cpp floating_point.cpp functions.cpp)
add_library(recflow::c ALIAS recflow_c)
recflow_set_flags(recflow_c)
# C programs must not inherit the need for C++17.
set_target_properties(recflow_c PROPERTIES EXPORT_NAME c INTERFACE_COMPILE_FEATURES ""
  UNITY_BUILD ${RECFLOW_UNITY})
target_include_directories(recflow_c PRIVATE ../src INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_definitions(recflow_c PRIVATE RECFLOW_BUILDING_C RECFLOW_VERSION="${PROJECT_VERSION}")
target_link_libraries(recflow_c PRIVATE recflow)

# Without this, the standard library's templates would be exported too, and could meet a host's.
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  file(CONFIGURE OUTPUT exports.map CONTENT "{ global: recflow_*; local: *; };")
  target_link_options(recflow_c PRIVATE
    "LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports.map")
endif()

# Structs only grow and functions stay, so this number is not meant to change. The name without it
# must remain a library too, never a linker script: programs linked to 0.1.0 load that one. In a
# wheel, which cannot hold links, it is a copy.
set_target_properties(recflow_c PROPERTIES SOVERSION 1)

# OpenMP's threads cannot be joined, and are still ending when a call returns. Unloading the library
# would take their runtime from under them, so it stays. macOS keeps any library that has
# thread-local variables, as this one does.
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  target_link_options(recflow_c PRIVATE "LINKER:-z,nodelete")
elseif(WIN32)
  target_sources(recflow_c PRIVATE stay_loaded.cpp)
  set_source_files_properties(stay_loaded.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

# A host without Python does not look where a repaired wheel keeps the C++ runtime. MinGW's is linked
# in, unless OpenMP's DLL needs it anyway. Microsoft's goes beside the library, since linking it in
# would take a second build of the core.
if(MINGW AND NOT RECFLOW_USES_OPENMP)
  target_link_options(recflow_c PRIVATE -static)
elseif(MSVC AND DEFINED ENV{CIBUILDWHEEL})
  set(CMAKE_INSTALL_SYSTEM_RUNTIME_DESTINATION "${CMAKE_INSTALL_LIBDIR}")
  set(CMAKE_INSTALL_OPENMP_LIBRARIES ${RECFLOW_USES_OPENMP})
  include(InstallRequiredSystemLibraries)
endif()
