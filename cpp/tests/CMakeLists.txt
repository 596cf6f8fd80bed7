add_executable(test_core
  test_anywhere.cpp test_core.cpp test_couplings.cpp test_lines.cpp test_studies.cpp test_text.cpp)
recflow_set_flags(test_core)
target_include_directories(test_core PRIVATE ../src)
target_link_libraries(test_core PRIVATE recflow)
add_test(NAME core COMMAND test_core)

if(RECFLOW_C)
  enable_language(C)
  add_executable(test_c test_c.c)
  # Beside the library, where Windows looks for it.
  set_target_properties(test_c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF
    RUNTIME_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:recflow_c>)
  target_link_libraries(test_c PRIVATE recflow::c)
  add_test(NAME c COMMAND test_c)
endif()
