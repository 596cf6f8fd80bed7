add_library(recflow STATIC
  columns/column.cpp
  columns/features.cpp
  columns/regression.cpp
  columns/rhythms.cpp
  columns/score_test.cpp
  columns/table.cpp
  drivers/drivers.cpp
  drivers/first_look.cpp
  drivers/growth.cpp
  drivers/model.cpp
  drivers/scores.cpp
  drivers/selection.cpp
  flood/batch.cpp
  flood/best.cpp
  flood/bitmap_flood.cpp
  flood/channels.cpp
  flood/diagonal_walk.cpp
  flood/flow.cpp
  flood/flow_matrix.cpp
  flood/jrrf.cpp
  flood/given_flood.cpp
  flood/one_flow.cpp
  flood/random_entries.cpp
  flood/run_cells.cpp
  flood/sampled_flow.cpp
  flood/scan.cpp
  flood/shared_base.cpp
  flood/state_bins.cpp
  flood/stratified_sampling.cpp
  given/distances.cpp
  given/given_plot.cpp
  given/recurrences.cpp
  kernels/baseline.cpp
  kernels/dispatch.cpp
  lags/coherence.cpp
  lags/corrections.cpp
  lags/correlation.cpp
  lags/curves.cpp
  lags/evidence.cpp
  lags/fit.cpp
  lags/lag.cpp
  lags/lag_selection.cpp
  lags/null_model.cpp
  lags/pairs.cpp
  lags/plan.cpp
  lags/response.cpp
  lags/surrogates.cpp
  lags/views.cpp
  lines/batch.cpp
  lines/counting.cpp
  lines/cross_threshold.cpp
  lines/edges.cpp
  lines/long_lines.cpp
  lines/matrices.cpp
  lines/network.cpp
  lines/overlap.cpp
  lines/plot_bits.cpp
  lines/plot_states.cpp
  lines/profile.cpp
  lines/rqa.cpp
  lines/sampling.cpp
  lines/small_lines.cpp
  lines/sparse.cpp
  lines/sparse_matrix.cpp
  lines/tally.cpp
  lines/thresholded_plot.cpp
  neighbors/cao.cpp
  neighbors/continuity.cpp
  neighbors/count.cpp
  neighbors/count_in_rows.cpp
  neighbors/count_in_tree.cpp
  neighbors/count_table.cpp
  neighbors/forecast.cpp
  neighbors/nearest.cpp
  neighbors/neighborhoods.cpp
  neighbors/round_off.cpp
  neighbors/search.cpp
  neighbors/tree.cpp
  numeric/algebra.cpp
  numeric/fourier.cpp
  numeric/ranking.cpp
  numeric/removal.cpp
  plot/diagonals.cpp
  plot/recurrences.cpp
  plot/time_boxes.cpp
  series/box_tree.cpp
  series/distinct.cpp
  series/frame.cpp
  series/kd_order.cpp
  series/points.cpp
  series/record.cpp
  series/route.cpp
  series/standardize.cpp
  series/states.cpp
  series/systems.cpp
  series/traits.cpp
  series/workspace.cpp
  small/small_plot.cpp
  support/old_runtimes.cpp
  support/parallel.cpp
  support/thread_team.cpp
  text/dates.cpp
  text/fields.cpp
  threshold/counted_cells.cpp
  threshold/counting_tree.cpp
  threshold/exact.cpp
  threshold/relative.cpp
  threshold/sampled.cpp
  threshold/shortlist.cpp
  threshold/to_precision.cpp)
add_library(recflow::recflow ALIAS recflow)
recflow_set_flags(recflow)
target_include_directories(recflow PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_include_directories(recflow PRIVATE .)
target_include_directories(recflow SYSTEM PRIVATE "${PROJECT_BINARY_DIR}/nanoflann")

find_package(Threads REQUIRED)
target_link_libraries(recflow PRIVATE Threads::Threads)
set(RECFLOW_USES_OPENMP 0 PARENT_SCOPE)
if(RECFLOW_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(recflow PRIVATE OpenMP::OpenMP_CXX)
    set(RECFLOW_USES_OPENMP 1 PARENT_SCOPE)
  endif()
endif()

# Ask the compiler for its target, which is right when cross-compiling too.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("#if !(defined(__x86_64__) || defined(_M_X64)) || defined(_M_ARM64EC)
  #error
  #endif
  int main() {}" RECFLOW_TARGETS_X86_64)
check_cxx_source_compiles("#if !(defined(__aarch64__) || defined(_M_ARM64))
  #error
  #endif
  int main() {}" RECFLOW_TARGETS_ARM64)

if(RECFLOW_TARGETS_X86_64)
  target_sources(recflow PRIVATE kernels/avx2.cpp kernels/avx512.cpp)
  target_compile_definitions(recflow PRIVATE RECFLOW_X86_KERNELS)
  if(MSVC)
    set(avx2_flags /arch:AVX2)
    set(avx512_flags /arch:AVX512)
  else()
    set(avx2_flags -mavx2 -mbmi -mfma -fno-lto)
    set(avx512_flags -mavx512f -mavx512dq -mavx512bw -mbmi -mfma -fno-lto)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC 12 warns about its own AVX-512 header.
    list(APPEND avx512_flags -Wno-uninitialized -Wno-maybe-uninitialized)
  endif()
  set_source_files_properties(kernels/avx2.cpp PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
  set_source_files_properties(kernels/avx512.cpp PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
elseif(RECFLOW_TARGETS_ARM64)
  target_sources(recflow PRIVATE kernels/neon.cpp)
  target_compile_definitions(recflow PRIVATE RECFLOW_NEON_KERNELS)
endif()

# A file takes longer over the standard library than over its own code, so a folder is compiled as
# one. The kernels stay apart, being the same code for different instruction sets.
set_target_properties(recflow PROPERTIES UNITY_BUILD ${RECFLOW_UNITY} UNITY_BUILD_MODE GROUP)
get_target_property(sources recflow SOURCES)
foreach(source IN LISTS sources)
  get_filename_component(folder ${source} DIRECTORY)
  if(NOT folder STREQUAL "kernels" AND NOT source MATCHES "old_runtimes")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()
