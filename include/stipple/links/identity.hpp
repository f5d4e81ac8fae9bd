#pragma once

namespace stipple {

/// The linear Hawkes process: events only excite, and branching ratios cannot be negative.
struct identity_link {
  /// The drive itself.
  static double value(double drive) { return drive; }
  /// Always 1.
  static double derivative(double /*drive*/) { return 1; }
};

}  // namespace stipple
