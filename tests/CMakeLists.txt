find_package(Catch2 REQUIRED)
include(Catch)
include(project/manual.cmake)

# Most of the compile time goes to templates that all tests use, so they are built in two units.
file(GLOB first_unit CONFIGURE_DEPENDS numeric/*.cpp core/*.cpp kernels/*.cpp transitions/*.cpp baselines/*.cpp inference/*.cpp analysis/*.cpp threads/*.cpp long/*.cpp)
file(GLOB second_unit CONFIGURE_DEPENDS models/*.cpp process/*.cpp io/*.cpp program/*.cpp project/*.cpp compatibility/*.cpp)
set_source_files_properties(${first_unit} PROPERTIES UNITY_GROUP first)
set_source_files_properties(${second_unit} ${manual_test} PROPERTIES UNITY_GROUP second)

stipple_add_program(stipple-tests ${first_unit} ${second_unit} ${manual_test} support/allocations.cpp)
set_target_properties(stipple-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_compile_options(stipple-tests PRIVATE -O1)

add_library(stipple-test-settings INTERFACE)
target_include_directories(stipple-test-settings INTERFACE .)
target_link_libraries(stipple-test-settings INTERFACE stipple::io stipple::zones Catch2::Catch2WithMain)
target_compile_options(stipple-test-settings INTERFACE -UNDEBUG -D_GLIBCXX_ASSERTIONS)
target_compile_definitions(stipple-test-settings INTERFACE
  STIPPLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  STIPPLE_PROGRAM_DIR="${PROJECT_BINARY_DIR}/bin"
  STIPPLE_DATA_DIR="${STIPPLE_DATA_DIR}")
target_link_libraries(stipple-tests PRIVATE stipple-test-settings)
catch_discover_tests(stipple-tests)

# Those that are quick without optimisation, which would take far longer to compile under sanitizers.
if(STIPPLE_SANITIZED_TESTS)
  stipple_add_program(stipple-sanitized-tests HEADER_ONLY core/events_test.cpp core/region_test.cpp io/dates_test.cpp
    io/layout_test.cpp io/read_events_test.cpp numeric/numeric_test.cpp process/properties_test.cpp)
  set_target_properties(stipple-sanitized-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)
  target_link_libraries(stipple-sanitized-tests PRIVATE stipple-test-settings -fsanitize=address,undefined)
  target_compile_options(stipple-sanitized-tests PRIVATE -O0 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_test(NAME "The fast tests under sanitizers" COMMAND stipple-sanitized-tests)
endif()

stipple_add_program(stipple-thread-tests HEADER_ONLY threads/threads_test.cpp)
set_target_properties(stipple-thread-tests PROPERTIES EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(stipple-thread-tests PRIVATE stipple-test-settings -fsanitize=thread)
target_compile_options(stipple-thread-tests PRIVATE -O1 -g1 -fsanitize=thread)

add_test(NAME "Several ranks (these need MPI)" COMMAND stipple-tests [ranks])
if(NOT TARGET distributed)
  set_tests_properties("Several ranks (these need MPI)" PROPERTIES DISABLED ON)
endif()

find_program(STIPPLE_CHROMIUM chromium)
add_test(NAME "Reports in a browser (these need chromium)" COMMAND stipple-tests [browser])
if(NOT STIPPLE_CHROMIUM)
  set_tests_properties("Reports in a browser (these need chromium)" PROPERTIES DISABLED ON)
endif()

add_test(NAME "Real data sets (these need STIPPLE_DATA_DIR)" COMMAND stipple-tests [real-data])
if(NOT STIPPLE_DATA_DIR)
  set_tests_properties("Real data sets (these need STIPPLE_DATA_DIR)" PROPERTIES DISABLED ON)
endif()

add_library(whole-kernel OBJECT compile_errors/kernel_without_cdf.cpp)
add_library(kernel-without-cdf OBJECT EXCLUDE_FROM_ALL compile_errors/kernel_without_cdf.cpp)
target_link_libraries(whole-kernel PRIVATE stipple-settings)
target_link_libraries(kernel-without-cdf PRIVATE stipple-settings)
target_compile_definitions(kernel-without-cdf PRIVATE LEAVE_OUT_CDF)
set_target_properties(whole-kernel kernel-without-cdf PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_test(NAME "A kernel without cdf is told so"
         COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target kernel-without-cdf)
set_tests_properties("A kernel without cdf is told so" PROPERTIES PASS_REGULAR_EXPRESSION "this kernel lacks cdf")

foreach(flag -DEIGEN_DEFAULT_TO_ROW_MAJOR -ffast-math)
  set(name "The flag ${flag} stops the compile with the reason")
  add_test(NAME ${name} COMMAND ${CMAKE_CXX_COMPILER} ${flag} -fsyntax-only -x c++
                                ${PROJECT_SOURCE_DIR}/include/stipple/support/config.hpp)
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "compile its users without")
endforeach()

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_test(NAME "Source files for different processors do not link, and say why"
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/compile_errors/two_widths ${CMAKE_CXX_COMPILER} -I${PROJECT_SOURCE_DIR}/include
                   -I$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)
endif()

if(STIPPLE_BUILD_PYTHON)
  find_package(Python COMPONENTS Interpreter REQUIRED)
  add_test(NAME "The Python package" COMMAND ${Python_EXECUTABLE} -B -m pytest --quiet WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties("The Python package" PROPERTIES COST 100 ENVIRONMENT
                       "PYTHONPATH=${PROJECT_BINARY_DIR}/package;STIPPLE_PROGRAM=$<TARGET_FILE:stipple-cli>")
endif()

add_test(NAME "A project uses the archive" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check archive)
if(STIPPLE_BUILD_STUDIES AND EXISTS ${PROJECT_SOURCE_DIR}/.git)
  add_test(NAME "A project fetches from git" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check git)
endif()
