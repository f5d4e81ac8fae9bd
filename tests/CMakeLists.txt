find_package(Catch2 REQUIRED)
include(Catch)
include(project/manual.cmake)

# Most of the compile time goes to templates that all tests use, so they are built in two units.
file(GLOB first_unit CONFIGURE_DEPENDS numeric/*.cpp core/*.cpp kernels/*.cpp transitions/*.cpp baselines/*.cpp inference/*.cpp analysis/*.cpp long/*.cpp)
file(GLOB second_unit CONFIGURE_DEPENDS models/*.cpp process/*.cpp io/*.cpp program/*.cpp project/*.cpp)
set_source_files_properties(${first_unit} PROPERTIES UNITY_GROUP first)
set_source_files_properties(${second_unit} ${manual_test} PROPERTIES UNITY_GROUP second)

stipple_add_program(stipple-tests ${first_unit} ${second_unit} ${manual_test})
set_target_properties(stipple-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(stipple-tests PRIVATE .)
target_link_libraries(stipple-tests PRIVATE stipple::io Catch2::Catch2WithMain)
target_compile_options(stipple-tests PRIVATE -O1 -UNDEBUG -D_GLIBCXX_ASSERTIONS)
target_compile_definitions(stipple-tests PRIVATE
  STIPPLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  STIPPLE_PROGRAM_DIR="${PROJECT_BINARY_DIR}/bin"
  STIPPLE_DATA_DIR="${STIPPLE_DATA_DIR}")
catch_discover_tests(stipple-tests)

add_test(NAME "Real data sets (these need STIPPLE_DATA_DIR)" COMMAND stipple-tests [real-data])
if(NOT STIPPLE_DATA_DIR)
  set_tests_properties("Real data sets (these need STIPPLE_DATA_DIR)" PROPERTIES DISABLED ON)
endif()

add_library(whole-kernel OBJECT compile_errors/kernel_without_cdf.cpp)
add_library(kernel-without-cdf OBJECT EXCLUDE_FROM_ALL compile_errors/kernel_without_cdf.cpp)
target_link_libraries(whole-kernel PRIVATE stipple-settings)
target_link_libraries(kernel-without-cdf PRIVATE stipple-settings)
target_compile_definitions(kernel-without-cdf PRIVATE LEAVE_OUT_CDF)
set_target_properties(kernel-without-cdf PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_test(NAME "A kernel without cdf is told so"
         COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target kernel-without-cdf)
set_tests_properties("A kernel without cdf is told so" PROPERTIES PASS_REGULAR_EXPRESSION "this kernel lacks cdf")

add_test(NAME "A project uses the archive" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check archive)
if(EXISTS ${PROJECT_SOURCE_DIR}/.git)
  add_test(NAME "A project fetches from git" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check git)
endif()
