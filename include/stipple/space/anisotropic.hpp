#pragma once

#include <array>
#include <string_view>

#include <stipple/space/gaussian.hpp>

namespace stipple {

/// For a `spatial_anisotropic` kernel.
struct spatial_anisotropic_values {
  double sigma_x = 1;  ///< The standard deviation of a step along x.
  double sigma_y = 1;  ///< That along y.
};

/// A Gaussian with one width along x and another along y.
class spatial_anisotropic : public detail::normal_steps {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "anisotropic";
  static constexpr std::array parameters{width("sigma_x"), width("sigma_y")};  ///< The two widths.

  /// With the default values.
  spatial_anisotropic() = default;
  /// Throws `argument_error` unless both widths are positive.
  explicit spatial_anisotropic(const spatial_anisotropic_values& given)
      : values_{
            detail::checked("anisotropic Gaussian", parameters, {given.sigma_x, given.sigma_y})} {}

  /// In the order of `parameters`.
  [[nodiscard]] std::array<double, 2> values() const { return values_; }

 private:
  std::array<double, 2> values_{1, 1};
};

}  // namespace stipple
