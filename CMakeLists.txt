cmake_minimum_required(VERSION 3.21)
project(stipple VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "Point processes in linear time")

option(STIPPLE_BUILD_PROGRAMS "Build the stipple program, examples and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(STIPPLE_BUILD_TESTS "Build the tests, which need the programs" ${STIPPLE_BUILD_PROGRAMS})
option(STIPPLE_BUILD_STUDIES "Also build the benchmarks and the examples that repeat the papers" ON)
option(STIPPLE_SANITIZED_TESTS "Also run the fast tests under the address and undefined-behaviour sanitizers" OFF)
option(STIPPLE_NATIVE "Tune programs for this processor; turn off for packages" ON)
option(STIPPLE_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
set(STIPPLE_DATA_DIR "" CACHE PATH "Folder of the real data sets that are not shipped, for tests")

include(GNUInstallDirs)
include(cmake/dependencies.cmake)

add_library(stipple INTERFACE)
add_library(stipple::stipple ALIAS stipple)
target_compile_features(stipple INTERFACE cxx_std_20)
target_include_directories(stipple INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(stipple INTERFACE Eigen3::Eigen Boost::headers Iconv::Iconv Threads::Threads)
stipple_add_optional_targets()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/package.cmake)
endif()

if(STIPPLE_BUILD_PROGRAMS)
  find_package(nlohmann_json 3.11 REQUIRED)
  find_package(date REQUIRED)
  include(cmake/programs.cmake)
  add_subdirectory(examples)
  add_subdirectory(benchmarks)
  if(STIPPLE_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()
