#pragma once

#include <algorithm>

namespace stipple {

/// Lets events inhibit others: branching ratios may be negative, and the intensity stops at zero.
struct relu_link {
  /// The drive, or 0 where that is negative.
  static double value(double drive) { return std::max(drive, 0.0); }
  /// 1 from a drive of 0 up, and 0 below.
  static double derivative(double drive) { return drive >= 0 ? 1 : 0; }
};

}  // namespace stipple
