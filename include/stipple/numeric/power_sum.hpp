#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <numbers>
#include <vector>

#include <stipple/numeric/dual.hpp>

namespace stipple::detail {

/// (exp(x) - 1) / x, with exact slopes at 0 too.
template <class Scalar>
Scalar exprel(const Scalar& x) {
  using std::expm1;
  if (std::abs(value_of(x)) > 0.01) return expm1(x) / x;
  return 1 + x / 2 * (1 + x / 3 * (1 + x / 4 * (1 + x / 5 * (1 + x / 6 * (1 + x / 7)))));
}

template <class Scalar>
struct decaying_term {
  Scalar coefficient;
  double rate;
};

/// The step in log rate at which the trapezoid rule for a power has this relative error. That
/// error is 2 |Gamma(power + 2 pi i / step)| / Gamma(power), here by Stirling's formula.
template <std::floating_point Real>
Real trapezoid_step(Real power, double tolerance) {
  const double allowed = std::log(tolerance / 2) + log_gamma(power) + power - 0.92;
  double height = 4;
  while ((power - 0.5) * std::log(std::hypot(power, height)) - height * std::atan2(height, power) >
         allowed)
    height *= 1.03;
  return 2 * std::numbers::pi / height;
}

/// (shift + x)^-power as a sum of decaying exponentials in x, to a relative error of `tolerance`
/// while shift + x lies in [nearest, farthest]. It is the trapezoid rule on Euler's integral for
/// the Gamma function. The rates are plain numbers, so derivatives need no further terms.
template <class Scalar>
std::vector<decaying_term<Scalar>> power_sum(const Scalar& power, const Scalar& shift,
                                             double nearest, double farthest, double tolerance) {
  using std::exp, std::expm1;
  const double p = value_of(power);
  const double step = trapezoid_step(std::max(p, 1.0), tolerance);
  const double slowest = std::pow(tolerance, 1 / (p + 2)) / farthest;
  const double digits = -std::log(tolerance);
  const double fastest = (p + std::sqrt(2 * p * digits) + digits) / nearest;
  const Scalar log_norm = log_gamma(1 + power);
  const auto height = [&](double log_rate, double damped_by) {
    return exp(power * log_rate - shift * damped_by - log_norm);
  };

  std::vector<decaying_term<Scalar>> terms;
  const double first = step * std::floor(std::log(slowest) / step);
  for (int k = 0; terms.empty() || terms.back().rate < fastest; ++k) {
    const double rate = std::exp(first + k * step);
    terms.push_back({step * power * height(first + k * step, rate), rate});
  }

  // Slower terms hardly decay in range. Two terms with their sum and their mean rate replace them.
  const double edge = terms.front().rate;
  const Scalar sum = 1 / exprel(power * step);
  const Scalar moment = step * power / expm1((power + 1) * step);
  const double mean = value_of(moment) / value_of(sum);
  terms.front().coefficient += height(first, edge) * (moment - mean * sum) / (1 - mean);
  terms.push_back({height(first, mean * edge) * (sum - moment) / (1 - mean), mean * edge});
  return terms;
}

}  // namespace stipple::detail
