#pragma once

#include <array>
#include <string_view>

#include <stipple/transitions/burr_form.hpp>

namespace stipple {

/// Survival (1 + x^power / (scale^power + lagged^power))^-shape. The stationary law is Burr with
/// shape - 1.
class burr_transition : public detail::burr_form<burr_transition, true> {
 public:
  static constexpr std::string_view family = "burr";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{detail::tail_shape, burr_law::parameters[1],
                                         burr_law::parameters[2]};
  static constexpr bool proportional = true;  ///< Its first parameter multiplies the hazard.

  /// With the default values.
  burr_transition() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit burr_transition(const burr_values& given)
      : values_{detail::checked("Burr transition", parameters,
                                {given.shape, given.scale, given.power})} {}

  /// In the order of `parameters`.
  [[nodiscard]] std::array<double, 3> values() const { return values_; }

  /// The shape, scale and power of the Burr transition that it is.
  template <class Scalar>
  static std::array<Scalar, 3> as_burr(const std::array<Scalar, 3>& p) {
    return p;
  }

 private:
  std::array<double, 3> values_{3, 1, 1};
};

}  // namespace stipple
