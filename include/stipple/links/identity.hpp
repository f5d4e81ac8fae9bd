#pragma once

namespace stipple {

/// The linear Hawkes process: events only excite, and branching ratios cannot be negative.
struct identity_link {
  static double value(double drive) { return drive; }
  static double derivative(double /*drive*/) { return 1; }
};

}  // namespace stipple
