#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include <stipple/concepts/kernel.hpp>
#include <stipple/concepts/settings.hpp>

namespace stipple {

/// For a `dead_time_kernel`.
struct dead_time_values {
  double dead_time = 0;  ///< The least delay, from 0 up.
  double rate = 1;       ///< Of the decay after it.
};

/// Nothing up to a dead time, and an exponential decay from then on.
///
/// The likelihood jumps wherever the dead time passes the lag between two events, so that is a
/// setting and not a parameter: a fit of a `specification` searches for it, and `fit` keeps it.
class dead_time_kernel {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "dead_time";
  /// In the order of `p`.
  static constexpr std::array parameters{positive("rate", 1, dimension::per_time)};

  /// With the default values.
  dead_time_kernel() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit dead_time_kernel(const dead_time_values& given)
      : dead_time_{detail::checked("the dead time", domain::non_negative, given.dead_time)},
        values_{detail::checked("dead-time kernel", parameters, {given.rate})} {}

  /// @name As a kernel
  /// See `stipple::kernel`.
  ///@{
  [[nodiscard]] std::array<double, 1> values() const { return values_; }
  /// The least delay.
  [[nodiscard]] double dead_time() const { return dead_time_; }
  [[nodiscard]] std::vector<setting> settings() const { return {{"dead_time", dead_time_}}; }
  [[nodiscard]] dead_time_kernel with_settings(std::span<const double> given) const {
    return dead_time_kernel{{given[0], values_[0]}};
  }

  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 1>& p) const {
    using std::exp;
    return age < dead_time_ ? Scalar{0.0} : p[0] * exp(p[0] * (dead_time_ - age));
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 1>& p) const {
    using std::expm1;
    return -expm1(p[0] * std::min(dead_time_ - age, 0.0));
  }

  [[nodiscard]] double bound(double age, const std::array<double, 1>& p) const {
    return density(std::max(age, dead_time_), p);
  }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double /*oldest*/, const std::array<Scalar, 1>& p) const {
    using std::exp;
    // A sharper kernel is over soon after its dead time, and its term would be lost in rounding.
    constexpr double most_decays = 20;
    if (detail::value_of(p[0]) * dead_time_ > most_decays) return {.valid_from = detail::infinity};
    return {.terms = {{.weight = exp(p[0] * dead_time_), .rate = p[0]}}, .valid_from = dead_time_};
  }

  double draw(random_engine& random, const std::array<double, 1>& p) const {
    return dead_time_ + random.exponential() / p[0];
  }
  ///@}

 private:
  double dead_time_ = 0;
  std::array<double, 1> values_{1};
};

}  // namespace stipple
