#pragma once

#include <cmath>
#include <limits>

namespace stipple::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// A wait too short for the clock to show still has to move it.
inline double later_by(double time, double wait) {
  return time + wait > time ? time + wait : std::nextafter(time, infinity);
}

}  // namespace stipple::detail
