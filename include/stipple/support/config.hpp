#pragma once

// By default the library is header-only. With STIPPLE_SEPARATE_COMPILATION, which the CMake target
// stipple::compiled defines, headers give declarations, and <stipple/src.hpp> has the bodies.

#ifdef STIPPLE_SEPARATE_COMPILATION
#define STIPPLE_INLINE
/// Leaves an instance of a template to the compiled engine.
#define STIPPLE_COMPILED_ELSEWHERE(...) extern template __VA_ARGS__;
#else
#define STIPPLE_HEADER_ONLY
#define STIPPLE_INLINE inline
#define STIPPLE_COMPILED_ELSEWHERE(...)
#endif

#ifdef EIGEN_DEFAULT_TO_ROW_MAJOR
#error \
    "stipple reads Eigen's matrices by column: compile its users without EIGEN_DEFAULT_TO_ROW_MAJOR"
#endif
#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__
#error \
    "stipple needs infinity, NaN and exact sums: compile its users without -ffast-math, -Ofast and -ffinite-math-only"
#endif

namespace stipple {

class any_hawkes;
class any_process;
class mtd;
class segmented_hawkes;
class sparse_hawkes;
class spatial_hawkes;

}  // namespace stipple

/// The built-in families of models. Each has a folder in impl/.
#define STIPPLE_FOR_EACH_FAMILY(ACTION) \
  ACTION(any_hawkes)                    \
  ACTION(mtd) ACTION(segmented_hawkes) ACTION(sparse_hawkes) ACTION(spatial_hawkes)
