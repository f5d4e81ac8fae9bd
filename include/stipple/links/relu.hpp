#pragma once

#include <algorithm>

namespace stipple {

/// Lets events inhibit others: branching ratios may be negative, and the intensity stops at zero.
struct relu_link {
  static double value(double drive) { return std::max(drive, 0.0); }
  static double derivative(double drive) { return drive >= 0 ? 1 : 0; }
};

}  // namespace stipple
