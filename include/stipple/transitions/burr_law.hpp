#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include <stipple/concepts/transition.hpp>
#include <stipple/numeric/log_tails.hpp>

namespace stipple {

/// For a `burr_law` or a `burr_transition`.
struct burr_values {
  double shape = 3;  ///< Positive. The lower, the heavier the tail.
  double scale = 1;  ///< A positive length of time.
  double power = 1;  ///< Positive; 1 gives the Lomax form.
};

/// Durations with the survival (1 + (x / scale)^power)^-shape. Above power 1 the hazard has a hump.
class burr_law {
 public:
  static constexpr std::string_view family = "burr";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{positive("shape", 3).searched_in(1e-3, 1000),
                                         positive("scale", 1, dimension::time),
                                         positive("power", 1).searched_in(0.01, 100)};

  /// With the default values.
  burr_law() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit burr_law(const burr_values& given)
      : values_{detail::checked("Burr law", parameters, {given.shape, given.scale, given.power})} {}

  /// @name As a duration law
  /// See `stipple::duration_law`.
  ///@{
  [[nodiscard]] std::array<double, 3> values() const { return values_; }

  template <class Scalar>
  static Scalar log_density(const Scalar& x, const std::array<Scalar, 3>& p) {
    using std::log;
    const auto& [shape, scale, power] = p;
    return log(shape * power / scale) + detail::log_power<Scalar>(x / scale, power - 1) -
           (shape + 1) * log1p_power<Scalar>(x / scale, power);
  }

  template <class Scalar>
  static Scalar log_survival(const Scalar& x, const std::array<Scalar, 3>& p) {
    const auto& [shape, scale, power] = p;
    return -shape * log1p_power<Scalar>(x / scale, power);
  }

  static double draw(random_engine& random, const std::array<double, 3>& p) {
    const auto& [shape, scale, power] = p;
    return scale * std::pow(std::expm1(random.exponential() / shape), 1 / power);
  }

  static double hazard_peak(const std::array<double, 3>& p) {
    const auto& [shape, scale, power] = p;
    return power > 1 ? scale * std::pow(power - 1, 1 / power) : 0;
  }
  ///@}

 private:
  /// log(1 + x^power), without overflow.
  template <class Scalar>
  static Scalar log1p_power(const Scalar& x, const Scalar& power) {
    using std::log, std::log1p, std::pow;
    return x > 1.0 ? power * log(x) + log1p(pow(x, -power)) : log1p(pow(x, power));
  }

  std::array<double, 3> values_{3, 1, 1};
};

}  // namespace stipple
