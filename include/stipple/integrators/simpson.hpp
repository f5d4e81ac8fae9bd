#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

#include <stipple/numeric/constants.hpp>
#include <stipple/support/error.hpp>

namespace stipple {

/// How finely `stipple::simpson` cuts time.
struct simpson_options {
  /// The least number of panels between one event and the next.
  std::size_t panels = 16;
  /// No panel is wider than this. Set it below the kernel's time scale if events can be far apart.
  double widest_panel = detail::infinity;
};

/// Integrates the intensity by the composite Simpson rule. The error falls with the fourth power
/// of the panel width.
class simpson {
 public:
  /// With the default options.
  simpson() = default;
  /// Throws `argument_error` unless both options are positive.
  explicit simpson(const simpson_options& options) : options_{options} {
    if (options.panels == 0) detail::fail("simpson: panels must be at least 1, got 0");
    if (!(options.widest_panel > 0)) {
      detail::fail("simpson: widest_panel must be positive, got ", options.widest_panel);
    }
  }

  /// See `stipple::quadrature_rule`. Throws `limit_error` beyond 1e9 panels.
  template <std::invocable<double, double> Visit>
  void for_each_node(double from, double to, Visit visit) const {
    const double needed = std::ceil((to - from) / options_.widest_panel);
    if (needed > 1e9) {
      detail::fail<limit_error>("simpson: the time from ", from, " to ", to,
                                " needs over 1e9 panels; raise widest_panel");
    }
    const std::size_t steps = 2 * std::max(options_.panels, static_cast<std::size_t>(needed));
    const double step = (to - from) / static_cast<double>(steps);
    visit(from, step / 3);
    for (std::size_t i = 1; i < steps; ++i) {
      visit(std::min(from + static_cast<double>(i) * step, to), (i % 2 == 1 ? 4 : 2) * step / 3);
    }
    visit(to, step / 3);
  }

 private:
  simpson_options options_;
};

}  // namespace stipple
