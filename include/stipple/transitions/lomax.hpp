#pragma once

#include <array>
#include <string_view>

#include <stipple/transitions/burr_form.hpp>

namespace stipple {

/// For a `lomax_transition` or a `scaled_lomax_transition`.
struct lomax_transition_values {
  double shape = 3;  ///< Positive. Above 1, the durations have a stationary law.
  double scale = 1;  ///< A positive length of time.
};

/// Survival (1 + x / (scale + lagged))^-shape: short durations follow short ones, and the hazard
/// falls with age. The stationary law is Lomax with shape - 1.
class lomax_transition : public detail::burr_form<lomax_transition, false> {
 public:
  static constexpr std::string_view family = "lomax";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{detail::tail_shape, positive("scale", 1, dimension::time)};
  static constexpr bool proportional = true;  ///< Its first parameter multiplies the hazard.

  /// With the default values.
  lomax_transition() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit lomax_transition(const lomax_transition_values& given)
      : values_{detail::checked("Lomax transition", parameters, {given.shape, given.scale})} {}

  /// In the order of `parameters`.
  [[nodiscard]] std::array<double, 2> values() const { return values_; }

  /// The shape, scale and power of the Burr transition that it is.
  template <class Scalar>
  static std::array<Scalar, 3> as_burr(const std::array<Scalar, 2>& p) {
    const auto& [shape, scale] = p;
    return {shape, scale, 1.0};
  }

 private:
  std::array<double, 2> values_{3, 1};
};

}  // namespace stipple
