find_package(Python 3.11 COMPONENTS Interpreter Development.Module REQUIRED)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_STRIP_TRAILING_WHITESPACE
                OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(stipple-python NB_SUPPRESS_WARNINGS binding/module.cpp)
set_target_properties(stipple-python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY stipple)
target_compile_options(stipple-python PRIVATE -O2)
stipple_link_commands(stipple-python)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # Exported, the engine's functions would call each other through a table.
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/exports "{ global: PyInit__core; local: *; };")
  target_link_options(stipple-python PRIVATE LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports)
endif()
install(TARGETS stipple-python LIBRARY DESTINATION stipple COMPONENT python EXCLUDE_FROM_ALL)

# The build folder then holds a whole package, for the tests.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} stipple/*.py stipple/*.pyi)
foreach(source ${sources})
  configure_file(${source} ${source} COPYONLY)
endforeach()
