#pragma once

#include <algorithm>
#include <concepts>

#include <stipple/concepts/kernel.hpp>

namespace stipple {

namespace detail {

template <class Kernel>
concept has_radial_law =
    requires(const Kernel& policy, values_of<Kernel> p, duals_of<Kernel> duals) {
      { policy.log_density(1.0, p) } -> std::convertible_to<double>;
      { policy.log_survival(1.0, p) } -> std::convertible_to<double>;
      policy.log_density(duals[0], duals);
      policy.log_survival(duals[0], duals);
    };

template <class Kernel>
consteval bool has_widths() {
  const auto count = std::ranges::count(Kernel::parameters, true, &parameter::is_width);
  return count == 1 || count == 2;
}

}  // namespace detail

/// The law of the step from an event to one that it triggers. Its `parameters` hold one `width`, or
/// one for x and one for y. Steps are measured in those, and q is a step's squared length:
/// `log_density(q, p)` is the log density in the plane, which must be finite at 0 and not rise, and
/// `log_survival(q, p)` the log chance of a longer step. An optional `draw(random, p)` gives a q.
/// It may have `values()` and `family`, as a `stipple::kernel` may.
template <class Kernel>
concept spatial_kernel = std::copyable<Kernel> && detail::has_parameters<Kernel> &&
                         detail::has_widths<Kernel>() && detail::has_radial_law<Kernel>;

}  // namespace stipple
