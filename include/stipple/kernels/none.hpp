#pragma once

#include <array>
#include <string_view>

#include <stipple/concepts/kernel.hpp>

namespace stipple {

/// No event triggers another. A Hawkes process with this kernel is a Poisson process.
struct no_kernel {
  static constexpr std::string_view family = "none";  ///< Its name in files and specifications.
  static constexpr std::array<parameter, 0> parameters{};  ///< It has none.

  /// @name As a kernel that is zero at every age
  /// See `stipple::kernel`.
  ///@{
  template <class Scalar>
  [[nodiscard]] Scalar density(double /*age*/, const std::array<Scalar, 0>& /*p*/) const {
    return 0.0;
  }
  template <class Scalar>
  [[nodiscard]] Scalar cdf(double /*age*/, const std::array<Scalar, 0>& /*p*/) const {
    return 0.0;
  }
  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double /*oldest*/,
                                         const std::array<Scalar, 0>& /*p*/) const {
    return {};
  }
  ///@}
};

}  // namespace stipple
