# Shared by the build and by the installed package.

# Lists in stipple_missing what no part of stipple can do without.
macro(stipple_find_dependencies)
  set(stipple_missing "")
  find_package(Threads QUIET)
  if(NOT TARGET Threads::Threads)
    list(APPEND stipple_missing "threads")
  endif()

  if(NOT TARGET Eigen3::Eigen)
    # No one version range is accepted by both Eigen 3.4 and Eigen 5.
    find_package(Eigen3 QUIET NO_MODULE)
    if(NOT TARGET Eigen3::Eigen OR Eigen3_VERSION VERSION_LESS 3.4)
      list(APPEND stipple_missing "Eigen 3.4 or later")
    endif()
  endif()

  if(NOT TARGET Boost::headers)
    find_package(Boost 1.74 QUIET CONFIG)
  endif()
  if(NOT TARGET Boost::headers)
    # Packages of Boost's headers alone come without CMake files.
    find_path(STIPPLE_BOOST_INCLUDE_DIR boost/math/special_functions/gamma.hpp)
    if(STIPPLE_BOOST_INCLUDE_DIR)
      add_library(Boost::headers INTERFACE IMPORTED)
      target_include_directories(Boost::headers INTERFACE ${STIPPLE_BOOST_INCLUDE_DIR})
    else()
      list(APPEND stipple_missing "Boost 1.74 or later")
    endif()
  endif()

  # Part of the C library on Linux, and so nothing to link there.
  find_package(Iconv QUIET)
  if(NOT TARGET Iconv::Iconv)
    list(APPEND stipple_missing "iconv")
  endif()
  list(JOIN stipple_missing ", " stipple_missing)

  if(NOT TARGET nlohmann_json::nlohmann_json)
    find_package(nlohmann_json 3.11 QUIET)
  endif()
  if(NOT TARGET absl::time)
    find_package(absl QUIET)
  endif()
endmacro()

# In another project the targets are imported ones, whether it found stipple or fetched it, so that
# it can export a library that links them. Here they are not, since that would hide their warnings.
function(stipple_add_interface name)
  if(CMAKE_PROJECT_NAME STREQUAL "stipple")
    set(target stipple-${name}-interface)
    add_library(${target} INTERFACE)
    add_library(stipple::${name} ALIAS ${target})
  else()
    set(target stipple::${name})
    add_library(${target} INTERFACE IMPORTED GLOBAL)
  endif()
  target_link_libraries(${target} INTERFACE ${ARGN})
  set(added ${target} PARENT_SCOPE)
endfunction()

# stipple::stipple   the headers
# stipple::compiled  the same, with the engine built once, with the project's own compiler and flags
# stipple::io        adds nlohmann/json, for model files and summaries, where that is found
# stipple::zones     adds Abseil's time, for named time zones, where that is found
function(stipple_add_targets include_dir)
  if(TARGET stipple::stipple)
    return()
  endif()
  stipple_add_interface(stipple Eigen3::Eigen Boost::headers Iconv::Iconv Threads::Threads)
  target_compile_features(${added} INTERFACE cxx_std_20)
  target_include_directories(${added} INTERFACE ${include_dir})

  file(GLOB units ${include_dir}/stipple/impl/units/*.cpp)
  if(TARGET nlohmann_json::nlohmann_json)
    stipple_add_interface(io stipple::stipple nlohmann_json::nlohmann_json)
    set(engine_needs stipple::io)
  else()
    list(FILTER units EXCLUDE REGEX "/json[^/]*$")
    set(engine_needs stipple::stipple)
  endif()
  if(TARGET absl::time)
    stipple_add_interface(zones stipple::stipple absl::time)
  endif()

  add_library(stipple-engine STATIC EXCLUDE_FROM_ALL ${units})
  set_target_properties(stipple-engine PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(stipple-engine PUBLIC ${engine_needs})
  target_compile_definitions(stipple-engine PUBLIC STIPPLE_SEPARATE_COMPILATION)
  stipple_add_interface(compiled stipple-engine)
endfunction()
