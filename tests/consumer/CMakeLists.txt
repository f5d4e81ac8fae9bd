# A project that uses stipple: from a folder or git if either is given, or else as an installed package.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

include(FetchContent)
if(STIPPLE_GIT_URL)
  FetchContent_Declare(stipple GIT_REPOSITORY ${STIPPLE_GIT_URL} GIT_TAG ${STIPPLE_GIT_TAG})
  FetchContent_MakeAvailable(stipple)
elseif(STIPPLE_FOLDER)
  FetchContent_Declare(stipple SOURCE_DIR ${STIPPLE_FOLDER})
  FetchContent_MakeAvailable(stipple)
elseif(STIPPLE_IS_OPTIONAL)
  find_package(stipple QUIET)
  message(STATUS "stipple_FOUND is ${stipple_FOUND}")
  return()
else()
  find_package(stipple 0.1 REQUIRED COMPONENTS ${STIPPLE_COMPONENTS})
endif()

if(TARGET stipple-cli OR TARGET stipple-tests)
  message(FATAL_ERROR "A consumer must not get stipple's programs or tests")
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE stipple::stipple)

add_executable(compiled-consumer EXCLUDE_FROM_ALL main.cpp)
target_link_libraries(compiled-consumer PRIVATE stipple::compiled)

add_library(wrapper INTERFACE)
target_link_libraries(wrapper INTERFACE stipple::stipple stipple::compiled)
install(TARGETS wrapper EXPORT wrapper)
install(EXPORT wrapper DESTINATION share/cmake/wrapper)
