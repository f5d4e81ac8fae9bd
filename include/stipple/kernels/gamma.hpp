#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include <boost/random/gamma_distribution.hpp>

#include <stipple/concepts/settings.hpp>
#include <stipple/kernels/power_law.hpp>
#include <stipple/numeric/log_tails.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple {

/// For a `gamma_kernel`.
struct gamma_values {
  double shape = 1;  ///< Positive; 1 gives the exponential kernel.
  double scale = 1;  ///< A positive length of time.
  /// The relative error allowed in sums over past events, from 1e-14 to 0.01.
  double tolerance = detail::default_tolerance;
};

/// t^(shape - 1) exp(-t / scale), normalised. Above shape 1 the effect of an event builds up before
/// it fades; below, it starts at infinity. The mean delay is shape * scale.
class gamma_kernel {
 public:
  static constexpr std::string_view family = "gamma";  ///< Its name in files and specifications.
  /// In the order of `p`.
  static constexpr std::array parameters{positive("shape", 1).searched_in(0.01, 1000),
                                         positive("scale", 1, dimension::time)};

  /// With the default values.
  gamma_kernel() = default;
  /// Throws `argument_error` for a value out of its range, and `limit_error` for a shape above 1e7.
  explicit gamma_kernel(const gamma_values& given)
      : values_{detail::checked("Gamma kernel", parameters, {given.shape, given.scale})},
        tolerance_{detail::checked_tolerance("Gamma kernel", given.tolerance)} {
    detail::check_gamma_shape(given.shape);
  }

  /// @name As a kernel and a duration law
  /// See `stipple::kernel` and `stipple::duration_law`.
  ///@{
  [[nodiscard]] std::array<double, 2> values() const { return values_; }
  /// The relative error allowed in sums over past events.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] std::vector<setting> settings() const {
    return {{"tolerance", tolerance_, detail::default_tolerance}};
  }
  [[nodiscard]] gamma_kernel with_settings(std::span<const double> given) const {
    return gamma_kernel{{values_[0], values_[1], given.back()}};
  }

  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 2>& p) const {
    using detail::log_gamma, std::exp, std::log;
    const auto& [shape, scale] = p;
    if (age == 0 && shape == 1.0) return 1 / scale;
    if (age == 0) return shape > 1.0 ? 0 : detail::infinity;
    return exp((shape - 1) * log(age / scale) - age / scale - log_gamma(shape)) / scale;
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 2>& p) const {
    const auto& [shape, scale] = p;
    return detail::gamma_p(shape, age / scale);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x, const std::array<Scalar, 2>& p) const {
    using detail::log_gamma, std::log;
    const auto& [shape, scale] = p;
    return detail::log_power<Scalar>(x / scale, shape - 1) - x / scale - log_gamma(shape) -
           log(scale);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_survival(const Scalar& x, const std::array<Scalar, 2>& p) const {
    const auto& [shape, scale] = p;
    return detail::gamma_log_tail<Scalar>(shape, x / scale);
  }

  /// For positive ages, many at a time.
  template <class Lanes, class Scalar>
  [[nodiscard]] Lanes log_density_in_lanes(const Lanes& ages,
                                           const std::array<Scalar, 2>& p) const {
    const auto& [shape, scale] = p;
    return log(ages) * (shape - 1) + ages * (-1 / scale) -
           (shape * log(scale) + detail::log_gamma(shape));
  }

  static double hazard_peak(const std::array<double, 2>& p) {
    return p[0] > 1 ? detail::infinity : 0.0;
  }

  /// A whole shape is one Erlang term. Any other is a whole power of the age times a negative
  /// fraction of one, and that fraction is a sum of exponentials.
  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double oldest, const std::array<Scalar, 2>& p) const {
    using detail::log_gamma, detail::value_of, std::exp, std::log;
    const auto& [shape, scale] = p;
    detail::check_gamma_shape(value_of(shape));
    const double whole = std::ceil(value_of(shape));
    const auto stages = static_cast<std::size_t>(whole);
    // The cost grows with the square of the stages, while so narrow a kernel reaches few events.
    if (whole > 20) return {.valid_from = detail::infinity};
    if (std::same_as<Scalar, double> && shape == whole)
      return {.terms = {{1.0, 1 / scale, stages}}};

    const double unit = value_of(scale);
    const double farthest = std::clamp(oldest / unit, 1e-30, 45 + 3 * whole);
    const double nearest = 1e-7 * std::min(farthest, 1.0);
    const Scalar log_factor = log_gamma(whole) - log_gamma(shape) - shape * log(scale / unit);
    expansion<Scalar> result{.valid_from = nearest * unit};
    for (const auto& [coefficient, rate] :
         detail::power_sum<Scalar>(whole - shape, 0.0, nearest, farthest, tolerance_)) {
      const Scalar total_rate = rate + unit / scale;
      result.terms.push_back(
          {coefficient * exp(log_factor - whole * log(total_rate)), total_rate / unit, stages});
    }
    return result;
  }

  template <std::floating_point Real>
  [[nodiscard]] Real bound(double age, const std::array<Real, 2>& p) const {
    const auto& [shape, scale] = p;
    return density(std::max(age, (shape - 1) * scale), p);
  }

  static double draw(random_engine& random, const std::array<double, 2>& p) {
    const auto& [shape, scale] = p;
    return boost::random::gamma_distribution<double>{shape, scale}(random);
  }
  ///@}

  /// EM's step: the best values for `count` delays whose log-density has the gradient `slopes` at
  /// `p`. That gradient gives away their mean and their mean logarithm.
  template <std::floating_point Real>
  static std::array<Real, 2> maximise(double count, const std::array<Real, 2>& slopes,
                                      std::array<Real, 2> p, const std::array<bool, 2>& is_free) {
    auto& [shape, scale] = p;
    const double mean = scale * (shape + scale * slopes[1] / count);
    const double mean_log = std::log(scale) + detail::digamma(shape) + slopes[0] / count;
    const auto excess = [&](double trial) {
      return detail::digamma(trial) + std::log(is_free[1] ? mean / trial : p[1]) - mean_log;
    };
    if (is_free[0] && mean > 0)
      shape = std::clamp(detail::positive_root(excess, shape, 1e4), parameters[0].lowest,
                         parameters[0].highest);
    if (is_free[1] && mean > 0) scale = mean / shape;
    return p;
  }

 private:
  std::array<double, 2> values_{1, 1};
  double tolerance_ = detail::default_tolerance;
};

}  // namespace stipple
