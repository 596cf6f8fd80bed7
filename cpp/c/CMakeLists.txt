add_library(recflow_c SHARED convert.cpp functions.cpp)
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
