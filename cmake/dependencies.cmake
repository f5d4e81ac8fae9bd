# Shared by the build and by the installed package.

find_package(Threads REQUIRED)
if(NOT TARGET Eigen3::Eigen)
  # No one version range is accepted by both Eigen 3.4 and Eigen 5.
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "stipple needs Eigen 3.4 or later, found ${Eigen3_VERSION}")
  endif()
endif()

if(NOT TARGET Boost::headers)
  find_package(Boost 1.74 QUIET CONFIG)
endif()
if(NOT TARGET Boost::headers)
  # Packages of Boost's headers alone come without CMake files.
  find_path(STIPPLE_BOOST_INCLUDE_DIR boost/math/special_functions/gamma.hpp REQUIRED)
  add_library(Boost::headers INTERFACE IMPORTED)
  target_include_directories(Boost::headers INTERFACE ${STIPPLE_BOOST_INCLUDE_DIR})
endif()

# Part of the C library on Linux, and so nothing to link there.
find_package(Iconv REQUIRED)

# stipple::io adds nlohmann/json, which only model files need, and stipple::zones adds Howard
# Hinnant's tz, which only named time zones need. Each exists where its library is found.
macro(stipple_add_optional_targets)
  if(NOT TARGET nlohmann_json::nlohmann_json)
    find_package(nlohmann_json 3.11 QUIET)
  endif()
  if(TARGET nlohmann_json::nlohmann_json AND NOT TARGET stipple::io)
    add_library(stipple-io INTERFACE)
    add_library(stipple::io ALIAS stipple-io)
    target_link_libraries(stipple-io INTERFACE stipple::stipple nlohmann_json::nlohmann_json)
  endif()
  if(NOT TARGET date::date-tz)
    find_package(date QUIET)
  endif()
  if(TARGET date::date-tz AND NOT TARGET stipple::zones)
    add_library(stipple-zones INTERFACE)
    add_library(stipple::zones ALIAS stipple-zones)
    target_link_libraries(stipple-zones INTERFACE stipple::stipple date::date-tz)
  endif()
endmacro()
