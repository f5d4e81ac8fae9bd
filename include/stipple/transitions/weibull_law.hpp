#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include <stipple/concepts/transition.hpp>
#include <stipple/numeric/log_tails.hpp>

namespace stipple {

/// For a `weibull_law`.
struct weibull_values {
  double shape = 1;  ///< Positive. Above 1, the hazard rises with age.
  double scale = 1;  ///< A positive length of time.
};

/// Durations with the survival exp(-(x / scale)^shape).
class weibull_law {
 public:
  static constexpr std::string_view family = "weibull";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{positive("shape", 1).searched_in(0.01, 100),
                                         positive("scale", 1, dimension::time)};

  /// With the default values.
  weibull_law() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit weibull_law(const weibull_values& given)
      : values_{detail::checked("Weibull law", parameters, {given.shape, given.scale})} {}

  /// @name As a duration law
  /// See `stipple::duration_law`.
  ///@{
  [[nodiscard]] std::array<double, 2> values() const { return values_; }

  template <class Scalar>
  static Scalar log_density(const Scalar& x, const std::array<Scalar, 2>& p) {
    using std::log;
    const auto& [shape, scale] = p;
    return log(shape / scale) + detail::log_power<Scalar>(x / scale, shape - 1) +
           log_survival(x, p);
  }

  template <class Scalar>
  static Scalar log_survival(const Scalar& x, const std::array<Scalar, 2>& p) {
    using std::pow;
    const auto& [shape, scale] = p;
    return -pow(x / scale, shape);
  }

  static double draw(random_engine& random, const std::array<double, 2>& p) {
    const auto& [shape, scale] = p;
    return scale * std::pow(random.exponential(), 1 / shape);
  }

  static double hazard_peak(const std::array<double, 2>& p) {
    return p[0] > 1 ? detail::infinity : 0.0;
  }
  ///@}

 private:
  std::array<double, 2> values_{1, 1};
};

}  // namespace stipple
