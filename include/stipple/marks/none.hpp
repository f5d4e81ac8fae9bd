#pragma once

#include <array>

#include <stipple/core/parameter.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// Every event is as productive as any other.
struct no_marks {
  static constexpr std::array<parameter, 0> parameters{};  ///< It has none.

  /// Always 1.
  template <class Scalar>
  [[nodiscard]] Scalar productivity(double /*mark*/, const std::array<Scalar, 0>& /*p*/) const {
    return 1.0;
  }
  /// Always 1.
  [[nodiscard]] static double productivity_moment(int /*power*/,
                                                  const std::array<double, 0>& /*p*/) {
    return 1;
  }
  /// Always 0.
  static double draw(random_engine& /*random*/) { return 0; }
};

}  // namespace stipple
