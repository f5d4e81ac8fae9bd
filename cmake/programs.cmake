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

function(stipple_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE stipple-settings)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()
