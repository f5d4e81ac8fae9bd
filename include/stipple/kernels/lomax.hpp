#pragma once

#include <array>
#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include <stipple/concepts/settings.hpp>
#include <stipple/kernels/power_law.hpp>

namespace stipple {

/// For a `lomax_kernel`.
struct lomax_values {
  double shape = 0.5;  ///< Positive. The mean delay is finite only above 1.
  double scale = 1;    ///< A positive length of time.
  /// The relative error allowed in sums over past events, from 1e-14 to 0.01.
  double tolerance = detail::default_tolerance;
};

/// (shape / scale) * (1 + t / scale)^-(shape + 1): a power law that is a density on all delays.
class lomax_kernel {
 public:
  static constexpr std::string_view family = "lomax";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{positive("shape", 0.5).searched_in(1e-3, 100),
                                         positive("scale", 1, dimension::time)};

  /// With the default values.
  lomax_kernel() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit lomax_kernel(const lomax_values& given)
      : values_{detail::checked("Lomax kernel", parameters, {given.shape, given.scale})},
        tolerance_{detail::checked_tolerance("Lomax kernel", given.tolerance)} {}

  /// @name As a kernel and a duration law
  /// See `stipple::kernel` and `stipple::duration_law`.
  ///@{
  [[nodiscard]] std::array<double, 2> values() const { return values_; }
  /// The relative error allowed in sums over past events.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] std::vector<setting> settings() const {
    return {{"tolerance", tolerance_, detail::default_tolerance}};
  }
  [[nodiscard]] lomax_kernel with_settings(std::span<const double> given) const {
    return lomax_kernel{{values_[0], values_[1], given.back()}};
  }

  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 2>& p) const {
    using std::exp, std::log1p;
    const auto& [shape, scale] = p;
    return shape / scale * exp(-(shape + 1) * log1p(age / scale));
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 2>& p) const {
    using std::expm1, std::log1p;
    const auto& [shape, scale] = p;
    return -expm1(-shape * log1p(age / scale));
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x, const std::array<Scalar, 2>& p) const {
    using std::log, std::log1p;
    const auto& [shape, scale] = p;
    return log(shape / scale) - (shape + 1) * log1p(x / scale);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_survival(const Scalar& x, const std::array<Scalar, 2>& p) const {
    using std::log1p;
    const auto& [shape, scale] = p;
    return -shape * log1p(x / scale);
  }

  /// For positive ages, many at a time.
  template <class Lanes, class Scalar>
  [[nodiscard]] Lanes log_density_in_lanes(const Lanes& ages,
                                           const std::array<Scalar, 2>& p) const {
    const auto& [shape, scale] = p;
    return log(ages * (1 / scale) + Scalar{1.0}) * -(shape + 1) + log(shape / scale);
  }

  static double hazard_peak(const std::array<double, 2>& /*p*/) { return 0; }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double oldest, const std::array<Scalar, 2>& p) const {
    const auto& [shape, scale] = p;
    return detail::expand_power_law<Scalar>(shape / scale, shape + 1, scale, oldest, tolerance_);
  }

  [[nodiscard]] double bound(double age, const std::array<double, 2>& p) const {
    return density(age, p);
  }

  static double quantile(double level, const std::array<double, 2>& p) {
    const auto& [shape, scale] = p;
    return scale * std::expm1(-std::log1p(-level) / shape);
  }
  ///@}

 private:
  std::array<double, 2> values_{0.5, 1};
  double tolerance_ = detail::default_tolerance;
};

}  // namespace stipple
