# A project that uses stipple: from git if STIPPLE_GIT_URL is set, or else as an installed package.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(STIPPLE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(stipple GIT_REPOSITORY ${STIPPLE_GIT_URL} GIT_TAG ${STIPPLE_GIT_TAG})
  FetchContent_MakeAvailable(stipple)
else()
  find_package(stipple 0.1 REQUIRED)
endif()

if(TARGET stipple-cli OR TARGET stipple-tests)
  message(FATAL_ERROR "A consumer must not get stipple's programs or tests")
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE stipple::stipple)
