#pragma once

#include <array>
#include <string_view>

#include <stipple/space/gaussian.hpp>

namespace stipple {

struct spatial_anisotropic_values {
  double sigma_x = 1;
  double sigma_y = 1;
};

/// A Gaussian with one width along x and another along y.
class spatial_anisotropic : public detail::normal_steps {
 public:
  static constexpr std::string_view family = "anisotropic";
  static constexpr std::array parameters{width("sigma_x"), width("sigma_y")};

  spatial_anisotropic() = default;
  explicit spatial_anisotropic(const spatial_anisotropic_values& given)
      : values_{
            detail::checked("anisotropic Gaussian", parameters, {given.sigma_x, given.sigma_y})} {}

  [[nodiscard]] std::array<double, 2> values() const { return values_; }

 private:
  std::array<double, 2> values_{1, 1};
};

}  // namespace stipple
