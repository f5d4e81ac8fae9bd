#pragma once

#include <concepts>

namespace stipple {

/// One panel of Simpson's 3/8 rule between neighbouring events or jumps of the baseline, as Deutsch
/// and Ross integrate. It is rough where events lie far apart on the kernel's time scale.
struct simpson_three_eighths {
  /// Four nodes, the ends among them; see `stipple::quadrature_rule`.
  template <std::invocable<double, double> Visit>
  static void for_each_node(double from, double to, Visit visit) {
    const double width = to - from;
    visit(from, width / 8);
    visit(from + width / 3, 3 * width / 8);
    visit(to - width / 3, 3 * width / 8);
    visit(to, width / 8);
  }
};

}  // namespace stipple
