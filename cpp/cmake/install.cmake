# The headers, the libraries and a relocatable CMake package.
include(CMakePackageConfigHelpers)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/recflow")

install(TARGETS recflow EXPORT recflow-targets ARCHIVE DESTINATION "${CMAKE_INSTALL_LIBDIR}")
if(RECFLOW_C)
  install(TARGETS recflow_c EXPORT recflow-targets DESTINATION "${CMAKE_INSTALL_LIBDIR}")
endif()
install(DIRECTORY cpp/include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT recflow-targets NAMESPACE recflow:: DESTINATION "${package_dir}")

configure_file(cpp/cmake/recflow-config.cmake.in recflow-config.cmake @ONLY)
write_basic_package_version_file("${PROJECT_BINARY_DIR}/recflow-config-version.cmake"
  COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/recflow-config.cmake"
  "${PROJECT_BINARY_DIR}/recflow-config-version.cmake" DESTINATION "${package_dir}")

if(SKBUILD AND RECFLOW_PYTHON)
  set(notice_dir "${SKBUILD_METADATA_DIR}/licenses")
else()
  set(notice_dir "${CMAKE_INSTALL_DATADIR}/doc/recflow")
  install(FILES LICENSE DESTINATION "${notice_dir}")
endif()
install(FILES "${PROJECT_BINARY_DIR}/nanoflann/LICENSE.nanoflann" DESTINATION "${notice_dir}")
if(RECFLOW_PYTHON)
  include(cpp/cmake/pybind11_notice.cmake)
endif()
