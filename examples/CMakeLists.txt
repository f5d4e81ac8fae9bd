file(GLOB command_sources CONFIGURE_DEPENDS stipple/*.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main.cpp$")
add_library(stipple-commands OBJECT ${command_sources})
target_include_directories(stipple-commands INTERFACE stipple)
target_link_libraries(stipple-commands PUBLIC stipple-settings stipple::compiled stipple::io stipple::zones
                                       PRIVATE CLI11::CLI11)
target_compile_definitions(stipple-commands PUBLIC STIPPLE_VERSION="${PROJECT_VERSION}")
target_compile_options(stipple-commands PRIVATE -O0)
# The commands read the same headers, so they compile faster together. CLI11 stays apart.
set_target_properties(stipple-commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 POSITION_INDEPENDENT_CODE ON)
set_source_files_properties(stipple/command_line.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

function(stipple_link_commands target)
  target_link_libraries(${target} PRIVATE stipple-commands)
  # The linker keeps the first copy of an inline function, which must be the optimised one.
  target_link_options(${target} PRIVATE $<TARGET_OBJECTS:stipple-engine>)
endfunction()

stipple_add_program(stipple-cli stipple/main.cpp)
stipple_link_commands(stipple-cli)
set_target_properties(stipple-cli PROPERTIES OUTPUT_NAME stipple)
install(TARGETS stipple-cli)

set(examples quick_start own_kernel)
set(studies aftershocks insurance cannibalisation duration_study vapour_transport exchange_rate
            intervention_study los_angeles san_jacinto segmentation_study collisions)
foreach(name ${examples} ${studies})
  stipple_add_program(${name} ${name}.cpp)
  target_compile_options(${name} PRIVATE -O1)
endforeach()
add_custom_target(studies)
add_dependencies(studies ${studies})
if(NOT STIPPLE_BUILD_STUDIES)
  set_target_properties(${studies} PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(MPI_CXX_FOUND)
  stipple_add_program(distributed distributed.cpp)
  target_link_libraries(distributed PRIVATE MPI::MPI_CXX)
  target_compile_options(distributed PRIVATE -O1)
endif()
