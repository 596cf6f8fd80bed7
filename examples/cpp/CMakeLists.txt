cmake_minimum_required(VERSION 3.18...4.0)
project(quarter_period LANGUAGES CXX)

if(RECFLOW_SOURCE)
  add_subdirectory("${RECFLOW_SOURCE}" recflow)
else()
  find_package(recflow CONFIG REQUIRED)
endif()

add_executable(quarter_period main.cpp)
target_link_libraries(quarter_period PRIVATE recflow::recflow)
