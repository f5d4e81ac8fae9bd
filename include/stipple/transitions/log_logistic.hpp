#pragma once

#include <array>
#include <string_view>

#include <stipple/transitions/burr_form.hpp>

namespace stipple {

/// For a `log_logistic_transition`.
struct log_logistic_values {
  double scale = 1;  ///< The median of the stationary law.
  double power = 1;  ///< Positive. The lower, the heavier the tail.
};

/// The Burr transition with shape 2. The stationary survival is 1 / (1 + (x / scale)^power).
class log_logistic_transition : public detail::burr_form<log_logistic_transition, true> {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "log_logistic";
  /// In the order of `p`.
  static constexpr std::array parameters{burr_law::parameters[1], burr_law::parameters[2]};

  /// With the default values.
  log_logistic_transition() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit log_logistic_transition(const log_logistic_values& given)
      : values_{
            detail::checked("log-logistic transition", parameters, {given.scale, given.power})} {}

  /// In the order of `parameters`.
  [[nodiscard]] std::array<double, 2> values() const { return values_; }

  /// The shape, scale and power of the Burr transition that it is.
  template <class Scalar>
  static std::array<Scalar, 3> as_burr(const std::array<Scalar, 2>& p) {
    const auto& [scale, power] = p;
    return {2.0, scale, power};
  }

 private:
  std::array<double, 2> values_{1, 1};
};

}  // namespace stipple
