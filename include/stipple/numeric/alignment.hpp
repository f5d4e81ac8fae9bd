#pragma once

// Eigen aligns its memory by the vector width that -march gives, and a source file cannot free or
// read what another has allocated for a different one. A linker refuses a variable that is local
// to a thread in one file and not in another, and so names the cause before anything can crash.

#include <Eigen/Core>

extern "C" {

#if EIGEN_MAX_ALIGN_BYTES > 16
[[gnu::used]] inline thread_local char stipple_needs_the_same_march_in_every_source_file = 0;
#else
[[gnu::used]] inline char stipple_needs_the_same_march_in_every_source_file = 0;
#endif

#if EIGEN_MAX_ALIGN_BYTES > 32
[[gnu::used]] inline thread_local char stipple_needs_the_same_march_in_every_source_file_avx512 = 0;
#else
[[gnu::used]] inline char stipple_needs_the_same_march_in_every_source_file_avx512 = 0;
#endif
}
