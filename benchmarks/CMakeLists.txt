stipple_add_program(stipple-benchmark benchmark.cpp)
