#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string_view>

#include <stipple/concepts/space.hpp>

namespace stipple {

namespace detail {

struct normal_steps {
  static constexpr bool in_lanes = true;

  template <class Value, class Scalar, std::size_t Size>
  static Value log_density(const Value& q, const std::array<Scalar, Size>& p) {
    return log_survival(q, p) - Scalar{std::log(2 * std::numbers::pi)};
  }

  template <class Value, class Scalar, std::size_t Size>
  static Value log_survival(const Value& q, const std::array<Scalar, Size>& /*p*/) {
    return q * Scalar{-0.5};
  }

  template <std::size_t Size>
  static double draw(random_engine& random, const std::array<double, Size>& /*p*/) {
    return 2 * random.exponential();
  }
};

}  // namespace detail

/// For a `spatial_gaussian` kernel.
struct spatial_gaussian_values {
  double sigma = 1;  ///< The standard deviation of a step along either axis.
};

/// exp(-r^2 / (2 sigma^2)) / (2 pi sigma^2) at the distance r.
class spatial_gaussian : public detail::normal_steps {
 public:
  static constexpr std::string_view family = "gaussian";  ///< Its name in files and specifications.
  static constexpr std::array parameters{width("sigma")};  ///< The one width.

  /// With the default values.
  spatial_gaussian() = default;
  /// Throws `argument_error` unless the width is positive.
  explicit spatial_gaussian(const spatial_gaussian_values& given)
      : values_{detail::checked("spatial Gaussian", parameters, {given.sigma})} {}

  /// In the order of `parameters`.
  [[nodiscard]] std::array<double, 1> values() const { return values_; }

 private:
  std::array<double, 1> values_{1};
};

}  // namespace stipple
