stipple_add_program(stipple-benchmark main.cpp hawkes.cpp choosing.cpp counts.cpp forecasts.cpp inhibition.cpp durations.cpp space.cpp quakes.cpp scales.cpp segments.cpp reading.cpp
                    floors.cpp log_linear.cpp network.cpp threads.cpp streams.cpp)
# They use the same templates, so they compile faster together.
set_target_properties(stipple-benchmark PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
stipple_add_program(stipple-builds builds.cpp)
if(NOT STIPPLE_BUILD_STUDIES)
  set_target_properties(stipple-benchmark stipple-builds PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
