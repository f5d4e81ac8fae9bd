#pragma once

#include <array>
#include <string_view>

#include <stipple/transitions/burr_form.hpp>

namespace stipple {

struct lomax_transition_values {
  double shape = 3;
  double scale = 1;
};

/// Survival (1 + x / (scale + lagged))^-shape: short durations follow short ones, and the hazard
/// falls with age. The stationary law is Lomax with shape - 1.
class lomax_transition : public detail::burr_form<lomax_transition, false> {
 public:
  static constexpr std::string_view family = "lomax";
  static constexpr std::array parameters{detail::tail_shape, positive("scale", 1, dimension::time)};
  static constexpr bool proportional = true;

  lomax_transition() = default;
  explicit lomax_transition(const lomax_transition_values& given)
      : values_{detail::checked("Lomax transition", parameters, {given.shape, given.scale})} {}

  [[nodiscard]] std::array<double, 2> values() const { return values_; }

  template <class Scalar>
  static std::array<Scalar, 3> as_burr(const std::array<Scalar, 2>& p) {
    const auto& [shape, scale] = p;
    return {shape, scale, 1.0};
  }

 private:
  std::array<double, 2> values_{3, 1};
};

}  // namespace stipple
