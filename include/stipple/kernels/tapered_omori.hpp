#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include <stipple/concepts/settings.hpp>
#include <stipple/kernels/power_law.hpp>

namespace stipple {

/// For a `tapered_omori_kernel`.
struct tapered_omori_values {
  double power = 1.1;   ///< Omori's p; positive, and at most 10.
  double scale = 1;     ///< Omori's c, a positive length of time.
  double taper = 1000;  ///< The delay beyond which the decay turns exponential.
  /// The relative error allowed in sums over past events, from 1e-14 to 0.01.
  double tolerance = detail::default_tolerance;
};

/// Proportional to (1 + t / scale)^-power * exp(-t / taper). The taper makes it a density on all
/// delays, at any power.
class tapered_omori_kernel {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "tapered_omori";
  /// In the order of `p`.
  static constexpr std::array parameters{positive("power", 1.1).searched_in(0.05, 10),
                                         positive("scale", 1, dimension::time),
                                         positive("taper", 1000, dimension::time)};

  /// With the default values.
  tapered_omori_kernel() = default;
  /// Throws `argument_error` for a value out of its range.
  explicit tapered_omori_kernel(const tapered_omori_values& given)
      : values_{detail::checked("tapered Omori kernel", parameters,
                                {given.power, given.scale, given.taper})},
        tolerance_{detail::checked_tolerance("tapered Omori kernel", given.tolerance)} {
    if (given.power > parameters[0].highest)
      detail::fail("tapered Omori kernel: power must be at most ", parameters[0].highest, ", got ",
                   given.power);
  }

  /// @name As a kernel
  /// See `stipple::kernel`.
  ///@{
  [[nodiscard]] std::array<double, 3> values() const { return values_; }
  /// The relative error allowed in sums over past events.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] std::vector<setting> settings() const {
    return {{"tolerance", tolerance_, detail::default_tolerance}};
  }
  [[nodiscard]] tapered_omori_kernel with_settings(std::span<const double> given) const {
    return tapered_omori_kernel{{values_[0], values_[1], values_[2], given.back()}};
  }

  /// The same kernel, which has its integral at these values at hand.
  [[nodiscard]] tapered_omori_kernel prepared_for(const std::array<double, 3>& p) const {
    tapered_omori_kernel result = *this;
    result.known_area_ = whole_area(detail::variables(p));
    result.known_at_ = p;
    return result;
  }

  template <class Scalar>
  [[nodiscard]] Scalar density(double age, const std::array<Scalar, 3>& p) const {
    using std::exp, std::log1p;
    const auto& [power, scale, taper] = p;
    return exp(-power * log1p(age / scale) - age / taper) / whole_area(p);
  }

  /// For positive ages, many at a time.
  template <class Lanes, class Scalar>
  [[nodiscard]] Lanes log_density_in_lanes(const Lanes& ages,
                                           const std::array<Scalar, 3>& p) const {
    const auto& [power, scale, taper] = p;
    return log(ages * (1 / scale) + Scalar{1.0}) * -power + ages * (-1 / taper) -
           log(whole_area(p));
  }

  template <class Scalar>
  [[nodiscard]] Scalar cdf(double age, const std::array<Scalar, 3>& p) const {
    return age < turning_age(p) ? area_up_to(age, p) / whole_area(p)
                                : 1 - area_beyond(age, p) / whole_area(p);
  }

  template <class Scalar>
  [[nodiscard]] expansion<Scalar> expand(double oldest, const std::array<Scalar, 3>& p) const {
    const auto& [power, scale, taper] = p;
    expansion<Scalar> result =
        detail::expand_power_law<Scalar>(1 / whole_area(p), power, scale, oldest, tolerance_);
    for (erlang_term<Scalar>& term : result.terms) {
      term.weight = term.weight * term.rate / (term.rate + 1 / taper);
      term.rate = term.rate + 1 / taper;
    }
    return result;
  }

  [[nodiscard]] double bound(double age, const std::array<double, 3>& p) const {
    return density(age, p);
  }
  ///@}

  /// By rejection: from the power law up to the taper, and from the exponential beyond it.
  static double draw(random_engine& random, const std::array<double, 3>& p) {
    const auto& [power, scale, taper] = p;
    const double log_end = std::log1p(taper / scale);
    const double body = log_end * detail::exprel((1 - power) * log_end);
    const double tail = taper / scale * std::exp(-power * log_end - 1);
    while (true) {
      const double level = (body + tail) * random.uniform();
      if (level < body) {
        const double age =
            scale * std::expm1(power == 1 ? level : std::log1p((1 - power) * level) / (1 - power));
        if (random.exponential() > age / taper) return age;
      } else {
        const double age = taper * (1 + random.exponential());
        if (random.exponential() > power * (std::log1p(age / scale) - log_end)) return age;
      }
    }
  }

 private:
  /// Areas are incomplete Gamma functions of (scale + age) / taper. Up to this, their series is
  /// summed, and from it on their continued fraction.
  static constexpr double turning_point = 4;

  template <class Scalar>
  static double turning_age(const std::array<Scalar, 3>& p) {
    return std::fmax(turning_point * detail::value_of(p[2]) - detail::value_of(p[1]), 0);
  }

  template <class Scalar>
  [[nodiscard]] Scalar whole_area(const std::array<Scalar, 3>& p) const {
    Scalar area = known_area_.value;
    for (std::size_t k = 0; k < p.size(); ++k) {
      if (detail::value_of(p[k]) != known_at_[k])
        return area_up_to(turning_age(p), p) + area_beyond(turning_age(p), p);
      area += known_area_.slopes[k] * (p[k] - known_at_[k]);
    }
    return area;
  }

  template <class Scalar>
  static Scalar area_up_to(double age, const std::array<Scalar, 3>& p) {
    using std::exp, std::log1p;
    const auto& [power, scale, taper] = p;
    if (age == 0) return 0.0;
    const Scalar log_age = log1p(age / scale);
    const Scalar first = scale / taper;
    const Scalar last = (scale + age) / taper;
    Scalar at_first = 1.0;
    Scalar at_last = exp((1 - power) * log_age);
    Scalar sum = 0.0;
    for (int k = 1;
         k == 1 || std::abs(detail::value_of(at_first)) + std::abs(detail::value_of(at_last)) >
                       1e-17 * std::abs(detail::value_of(sum));
         ++k) {
      const Scalar order = k - power;
      sum += std::abs(detail::value_of(order * log_age)) < 1
                 ? at_first * log_age * detail::exprel<Scalar>(order * log_age)
                 : (at_last - at_first) / order;
      at_first *= first * (-1.0 / k);
      at_last *= last * (-1.0 / k);
    }
    return scale * exp(first) * sum;
  }

  template <class Scalar>
  static Scalar area_beyond(double age, const std::array<Scalar, 3>& p) {
    using std::exp, std::log1p;
    constexpr int depth = 30;
    const auto& [power, scale, taper] = p;
    if (std::isinf(age)) return 0.0;
    const Scalar shifted = (scale + age) / taper + power;
    Scalar fraction = shifted + 2.0 * depth;
    for (int k = depth; k > 0; --k)
      fraction = shifted + 2.0 * (k - 1) - k * (power + (k - 1.0)) / fraction;
    return scale * exp((1 - power) * log1p(age / scale) - age / taper) / fraction;
  }

  std::array<double, 3> values_{1.1, 1, 1000};
  double tolerance_ = detail::default_tolerance;
  std::array<double, 3> known_at_{};
  detail::dual<3> known_area_;
};

}  // namespace stipple
