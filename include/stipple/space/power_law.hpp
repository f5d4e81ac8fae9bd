#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string_view>

#include <stipple/concepts/space.hpp>

namespace stipple {

/// For a `spatial_power_law`.
struct spatial_power_law_values {
  double shape = 1;  ///< Positive. The lower, the heavier the tail.
  double scale = 1;  ///< A positive length in space.
};

/// shape / (pi scale^2) * (1 + r^2 / scale^2)^-(shape + 1) at the distance r. No distance is too
/// far for it, so among many events its sums come from a tree; see `space_options::tolerance`.
class spatial_power_law {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "power_law";
  /// In the order of `p`.
  static constexpr std::array parameters{positive("shape", 1).searched_in(0.02, 100),
                                         width("scale")};
  static constexpr bool in_lanes = true;  ///< Its `log_density` takes many steps at a time.

  /// With the default values.
  spatial_power_law() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit spatial_power_law(const spatial_power_law_values& given)
      : values_{detail::checked("spatial power law", parameters, {given.shape, given.scale})} {}

  /// @name As a spatial kernel
  /// See `stipple::spatial_kernel`.
  ///@{
  [[nodiscard]] std::array<double, 2> values() const { return values_; }

  template <class Value, class Scalar>
  static Value log_density(const Value& q, const std::array<Scalar, 2>& p) {
    using std::log;
    return log(q + Scalar{1.0}) * -(p[0] + 1) + log(p[0] / std::numbers::pi);
  }

  template <class Scalar>
  static Scalar log_survival(const Scalar& q, const std::array<Scalar, 2>& p) {
    using std::log1p;
    return -p[0] * log1p(q);
  }

  static double draw(random_engine& random, const std::array<double, 2>& p) {
    return std::expm1(std::min(random.exponential() / p[0], 600.0));
  }
  ///@}

 private:
  std::array<double, 2> values_{1, 1};
};

}  // namespace stipple
