#pragma once

#include <array>
#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include <stipple/concepts/settings.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/kernels/power_law.hpp>

namespace stipple {

/// For an `omori_kernel`.
struct omori_values {
  double power = 1.1;  ///< Omori's p; positive.
  double scale = 1;    ///< Omori's c, a positive length of time.
  /// The kernel integrates to 1 over [0, reach]. It has no default.
  double reach = 0;
  /// The relative error allowed in sums over past events, from 1e-14 to 0.01.
  double tolerance = detail::default_tolerance;
};

/// Proportional to (1 + t / scale)^-power, for any positive power.
///
/// A power of 1 or less has no finite integral, so the kernel is normalised over a finite reach,
/// and branching ratios count the offspring within it. The kernel is not cut off there.
class omori_kernel {
 public:
  static constexpr std::string_view family = "omori";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{positive("power", 1.1).searched_in(0.05, 100),
                                         positive("scale", 1, dimension::time)};

  /// For fitting: the reach becomes the span of the data.
  omori_kernel() = default;
  /// Throws `argument_error` for a value out of its range, such as a reach that is left at 0.
  explicit omori_kernel(const omori_values& given)
      : values_{detail::checked("Omori kernel", parameters, {given.power, given.scale})},
        reach_{detail::checked("Omori kernel: reach", domain::positive, given.reach)},
        reach_given_{true},
        tolerance_{detail::checked_tolerance("Omori kernel", given.tolerance)} {}

  /// Unless it was given, the reach becomes the longest span of a sequence.
  [[nodiscard]] omori_kernel suited_to(const events& data) const {
    const double span = detail::data_summary{data, data.type_count()}.longest_span;
    if (reach_given_ || span == 0) return *this;
    return omori_kernel{{values_[0], values_[1], span, tolerance_}};
  }

  /// @name As a kernel
  /// See `stipple::kernel`.
  ///@{
  [[nodiscard]] std::array<double, 2> values() const { return values_; }
  /// The delay up to which it integrates to 1.
  [[nodiscard]] double reach() const { return reach_; }
  /// The relative error allowed in sums over past events.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] std::vector<setting> settings() const {
    return {{"reach", reach_}, {"tolerance", tolerance_, detail::default_tolerance}};
  }
  [[nodiscard]] omori_kernel with_settings(std::span<const double> given) const {
    return omori_kernel{{values_[0], values_[1], given[0], given.back()}};
  }

  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 2>& p) const {
    using std::exp, std::log1p;
    const auto& [power, scale] = p;
    return exp(-power * log1p(age / scale)) / area(reach_, p);
  }

  /// For positive ages, many at a time.
  template <class Lanes, class Scalar>
  [[nodiscard]] Lanes log_density_in_lanes(const Lanes& ages,
                                           const std::array<Scalar, 2>& p) const {
    const auto& [power, scale] = p;
    return log(ages * (1 / scale) + Scalar{1.0}) * -power - log(area(reach_, p));
  }

  /// Beyond the reach it is above 1.
  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 2>& p) const {
    return area(age, p) / area(reach_, p);
  }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double oldest, const std::array<Scalar, 2>& p) const {
    const auto& [power, scale] = p;
    return detail::expand_power_law<Scalar>(1 / area(reach_, p), power, scale, oldest, tolerance_);
  }

  [[nodiscard]] double bound(double age, const std::array<double, 2>& p) const {
    return density(age, p);
  }

  /// The integral over all delays.
  [[nodiscard]] double mass(const std::array<double, 2>& p) const {
    const auto& [power, scale] = p;
    return power > 1 ? scale / (power - 1) / area(reach_, p) : detail::infinity;
  }

  [[nodiscard]] double quantile(double level, const std::array<double, 2>& p) const {
    const auto& [power, scale] = p;
    const double share = level * area(reach_, p) / scale;
    return scale * std::expm1(power == 1 ? share : std::log1p((1 - power) * share) / (1 - power));
  }
  ///@}

 private:
  template <class Scalar>
  static Scalar area(double age, const std::array<Scalar, 2>& p) {
    using std::log1p;
    const auto& [power, scale] = p;
    const Scalar log_age = log1p(age / scale);
    return scale * log_age * detail::exprel<Scalar>((1 - power) * log_age);
  }

  std::array<double, 2> values_{1.1, 1};
  double reach_ = 1;
  bool reach_given_ = false;
  double tolerance_ = detail::default_tolerance;
};

}  // namespace stipple
