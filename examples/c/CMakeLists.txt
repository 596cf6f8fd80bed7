cmake_minimum_required(VERSION 3.18...4.0)
project(unfold LANGUAGES C)

find_package(recflow CONFIG REQUIRED)
add_executable(unfold main.c)
target_link_libraries(unfold PRIVATE recflow::c $<$<NOT:$<BOOL:${MSVC}>>:m>)
