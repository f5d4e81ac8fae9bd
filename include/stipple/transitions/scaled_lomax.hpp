#pragma once

#include <array>
#include <string_view>

#include <stipple/transitions/lomax.hpp>

namespace stipple {

/// The Lomax transition with shape * scale for its scale. As the shape grows, it tends to a Poisson
/// process with the mean gap `scale`.
class scaled_lomax_transition : public detail::burr_form<scaled_lomax_transition, false> {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "scaled_lomax";
  /// In the order of `p`.
  static constexpr std::array parameters{detail::tail_shape, positive("scale", 1, dimension::time)};

  /// With the default values.
  scaled_lomax_transition() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit scaled_lomax_transition(const lomax_transition_values& given)
      : values_{
            detail::checked("scaled Lomax transition", parameters, {given.shape, given.scale})} {}

  /// In the order of `parameters`.
  [[nodiscard]] std::array<double, 2> values() const { return values_; }

  /// The shape, scale and power of the Burr transition that it is.
  template <class Scalar>
  static std::array<Scalar, 3> as_burr(const std::array<Scalar, 2>& p) {
    const auto& [shape, scale] = p;
    return {shape, shape * scale, 1.0};
  }

 private:
  std::array<double, 2> values_{3, 1};
};

}  // namespace stipple
