stipple_add_program(stipple-benchmark benchmark.cpp)
stipple_add_program(stipple-benchmark-inhibition inhibition.cpp)
stipple_add_program(stipple-benchmark-durations durations.cpp)
