#pragma once

#include <cmath>
#include <string_view>

#include <stipple/concepts/kernel.hpp>
#include <stipple/numeric/power_sum.hpp>

namespace stipple::detail {

inline constexpr double default_tolerance = 1e-10;

inline double checked_tolerance(std::string_view owner, double tolerance) {
  if (!(tolerance >= 1e-14 && tolerance <= 1e-2))
    fail(owner, ": tolerance must be between 1e-14 and 0.01, got ", tolerance);
  return tolerance;
}

/// height * (1 + age / scale)^-power, for ages up to `oldest`.
template <class Scalar>
expansion<Scalar> expand_power_law(const Scalar& height, const Scalar& power, const Scalar& scale,
                                   double oldest, double tolerance) {
  using std::pow;
  const double unit = value_of(scale);
  const Scalar shift = scale / unit;
  const Scalar factor = height * pow(shift, power);
  expansion<Scalar> result;
  // A walk without an end gets a range that no clock of 53 bits can outrun.
  const double farthest = 1 + (std::isinf(oldest) ? 1e18 : oldest / unit);
  for (const auto& [coefficient, rate] : power_sum(power, shift, 1, farthest, tolerance)) {
    result.terms.push_back({factor * coefficient * (unit / rate), rate / unit});
  }
  return result;
}

}  // namespace stipple::detail
