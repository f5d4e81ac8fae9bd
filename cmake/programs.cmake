# Settings of our own executables. None of them reaches a project that uses the library.

include(CheckCXXCompilerFlag)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(stipple-settings INTERFACE)
target_link_libraries(stipple-settings INTERFACE stipple::stipple)
target_compile_options(stipple-settings INTERFACE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion)
if(STIPPLE_WARNINGS_AS_ERRORS)
  target_compile_options(stipple-settings INTERFACE -Werror)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 reports these inside its own AVX-512 and string headers (its bugs 105593 and 105329).
  target_compile_options(stipple-settings INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized -Wno-restrict)
endif()
check_cxx_compiler_flag(-march=native STIPPLE_HAS_MARCH_NATIVE)
if(STIPPLE_NATIVE AND STIPPLE_HAS_MARCH_NATIVE)
  target_compile_options(stipple-settings INTERFACE -march=native)
endif()

target_link_libraries(stipple-engine PRIVATE stipple-settings)
set_target_properties(stipple-engine PROPERTIES CXX_STANDARD 20 CXX_EXTENSIONS OFF EXPORT_COMPILE_COMMANDS ON)
target_compile_options(stipple-engine PRIVATE -fno-semantic-interposition)
# No time is spent in these, so they are not worth the time that it takes to optimise them.
file(GLOB cold_units ${PROJECT_SOURCE_DIR}/include/stipple/impl/units/json*.cpp ${PROJECT_SOURCE_DIR}/include/stipple/impl/units/plots.cpp)
set_source_files_properties(${cold_units} PROPERTIES COMPILE_OPTIONS -O1)

# With HEADER_ONLY, it compiles what it needs of the engine itself.
function(stipple_add_program name)
  cmake_parse_arguments(PARSE_ARGV 1 given HEADER_ONLY "" "")
  add_executable(${name} ${given_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PRIVATE stipple-settings)
  if(NOT given_HEADER_ONLY)
    target_link_libraries(${name} PRIVATE stipple::compiled)
  endif()
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()
