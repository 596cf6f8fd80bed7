# The flags of every target in this project.
function(recflow_set_flags target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  # Link-time optimisation could move code built for AVX into functions that must run without it.
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    INTERPROCEDURAL_OPTIMIZATION OFF)
  # A fused multiply-add rounds differently, so results would depend on the instruction set.
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /fp:precise /permissive- /Zc:lambda /utf-8)
    # Without the last, std::mutex crashes in a host that has loaded an older msvcp140.dll.
    target_compile_definitions(${target} PRIVATE _CRT_SECURE_NO_WARNINGS NOMINMAX
      _DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR)
  else()
    target_compile_options(${target} PRIVATE -fno-fast-math -ffp-contract=off -fno-math-errno
      -Wall -Wextra -Wconversion -Wno-psabi $<$<BOOL:${RECFLOW_WERROR}>:-Werror>)
  endif()
endfunction()
