find_package(CLI11 2.1 REQUIRED)

file(GLOB program_sources CONFIGURE_DEPENDS stipple/*.cpp)
stipple_add_program(stipple-cli ${program_sources})
target_link_libraries(stipple-cli PRIVATE stipple::io stipple::zones CLI11::CLI11)
target_compile_definitions(stipple-cli PRIVATE STIPPLE_VERSION="${PROJECT_VERSION}")
target_compile_options(stipple-cli PRIVATE -O0)
# The linker keeps the first copy of an inline function, which must be the optimised one.
target_link_options(stipple-cli PRIVATE $<TARGET_OBJECTS:stipple-engine>)
# The commands read the same headers, so they compile faster together. CLI11 stays apart.
set_target_properties(stipple-cli PROPERTIES OUTPUT_NAME stipple UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(stipple/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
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
