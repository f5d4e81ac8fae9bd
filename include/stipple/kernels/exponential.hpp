#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include <stipple/concepts/kernel.hpp>

namespace stipple {

/// For an `exponential_kernel`.
struct exponential_values {
  double rate = 1;  ///< Of the decay; positive.
};

/// rate * exp(-rate * t). The mean delay is 1 / rate.
class exponential_kernel {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "exponential";
  /// In the order of `p`.
  static constexpr std::array parameters{positive("rate", 1, dimension::per_time)};

  /// As a law of durations, its first parameter multiplies the hazard.
  static constexpr bool proportional = true;

  /// With the default values.
  exponential_kernel() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit exponential_kernel(const exponential_values& given)
      : values_{detail::checked("exponential kernel", parameters, {given.rate})} {}

  /// @name As a kernel and a duration law
  /// See `stipple::kernel` and `stipple::duration_law`.
  ///@{
  [[nodiscard]] std::array<double, 1> values() const { return values_; }

  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 1>& p) const {
    using std::exp;
    const auto& [rate] = p;
    return rate * exp(-rate * age);
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 1>& p) const {
    using std::expm1;
    const auto& [rate] = p;
    return -expm1(-rate * age);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x, const std::array<Scalar, 1>& p) const {
    using std::log;
    return log_survival(x, p) + log(p[0]);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_survival(const Scalar& x, const std::array<Scalar, 1>& p) const {
    return x * -p[0];
  }

  /// For positive ages, many at a time.
  template <class Lanes, class Scalar>
  [[nodiscard]] Lanes log_density_in_lanes(const Lanes& ages,
                                           const std::array<Scalar, 1>& p) const {
    return ages * -p[0] + log(p[0]);
  }

  static double hazard_peak(const std::array<double, 1>& /*p*/) { return 0; }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double /*oldest*/, const std::array<Scalar, 1>& p) const {
    const auto& [rate] = p;
    return {.terms = {{.weight = 1.0, .rate = rate}}};
  }

  static double draw(random_engine& random, const std::array<double, 1>& p) {
    const auto& [rate] = p;
    return random.exponential() / rate;
  }
  ///@}

  /// EM's step: the best rate for `count` delays whose log-density has the gradient `slopes` at
  /// `p`.
  static std::array<double, 1> maximise(double count, const std::array<double, 1>& slopes,
                                        const std::array<double, 1>& p,
                                        const std::array<bool, 1>& is_free) {
    const double mean = 1 / p[0] - slopes[0] / count;
    return {is_free[0] && mean > 0 ? 1 / mean : p[0]};
  }

 private:
  std::array<double, 1> values_{1};
};

}  // namespace stipple
