#pragma once

// Logarithms of upper tails, which stay exact where the tails themselves would underflow.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <numbers>

#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/incomplete_gamma.hpp>

namespace stipple::detail {

/// f(x), given f and f' there, for a plain or a dual number.
template <class Scalar>
Scalar through([[maybe_unused]] const Scalar& x, double result,
               [[maybe_unused]] double derivative) {
  if constexpr (std::same_as<Scalar, double>) {
    return result;
  } else {
    return x.chain(result, derivative);
  }
}

/// log(x^power), which is 0 for a power of 0 even at x = 0.
template <class Scalar>
Scalar log_power(const Scalar& x, const Scalar& power) {
  using std::log;
  return x == 0.0 && power == 0.0 ? Scalar{0.0} : power * log(x);
}

inline double normal_log_density(double score) {
  return -score * score / 2 - std::log(2 * std::numbers::pi) / 2;
}

template <class Scalar>
Scalar normal_log_tail(const Scalar& score) {
  const double x = value_of(score);
  double result = 0;
  if (x < 0) {
    result = std::log1p(-std::erfc(-x / std::numbers::sqrt2) / 2);
  } else if (x < 30) {
    result = std::log(std::erfc(x / std::numbers::sqrt2) / 2);
  } else {
    double fraction = x;  // Laplace's continued fraction.
    for (int k = 8; k > 0; --k) fraction = x + k / fraction;
    result = normal_log_density(x) - std::log(fraction);
  }
  return through(score, result, -std::exp(normal_log_density(x) - result));
}

/// The inverse of `normal_log_tail`.
template <class Scalar>
Scalar normal_score(const Scalar& log_tail) {
  const double level = value_of(log_tail);
  const auto slope_at = [&](double x) { return -std::exp(level - normal_log_density(x)); };
  if (!(level < 0)) return -infinity;
  double score = std::sqrt(-2 * level);
  if (level > -0.7) {
    score = normal_quantile(-std::expm1(level));
  } else if (level > -600) {
    score = -normal_quantile(std::exp(level));
  } else {
    for (int step = 0; step < 5; ++step)
      score += (normal_log_tail(score) - level) / (score + 1 / score);
  }
  return through(log_tail, score, slope_at(score));
}

/// Of the Gamma law with scale 1.
template <class Scalar>
Scalar gamma_log_tail(const Scalar& shape, const Scalar& x) {
  using std::log, std::log1p;
  check_gamma_shape(value_of(shape));
  if (x < shape + 1.0) return log1p(-gamma_p(shape, x));
  // Legendre's continued fraction, at a fixed depth: at a whole shape its value ends early, but
  // its derivative does not.
  Scalar rest = 0.0;
  for (double k = std::ceil(8 + 110 / value_of(x) + 5 * std::sqrt(value_of(shape))); k > 0; --k)
    rest = k * (shape - k) / (x - shape + (2 * k + 1) + rest);
  return shape * log(x) - x - log_gamma(shape) - log(x - shape + 1.0 + rest);
}

/// The logarithm of the integral of t^(shape - 1) exp(-t) (1 + damping t)^-shape from `from` on.
///
/// It is the trapezoid rule in log(t - from). Below the smallest scale of the integrand the nodes
/// thin out doubly exponentially, which also takes in a pole at 0.
template <class Scalar>
Scalar damped_gamma_log_tail(const Scalar& shape, const Scalar& damping, const Scalar& from) {
  using std::exp, std::log, std::log1p;
  const double a = value_of(shape);
  check_gamma_shape(a);
  const double start = value_of(from);
  const double step = std::min(0.22, 0.5 / std::sqrt(a));
  const double log_unit =
      std::log(std::min(1 / (1 + value_of(damping)), start > 0 ? start : 1.0)) - 3;
  const double first = -std::log(40 / std::min(a, 1.0));
  const double last = std::log(a + 10 * std::sqrt(a) + 45) - log_unit;
  Scalar sum = 0.0;
  double shift = -infinity;
  for (int node = 0; first + node * step < last; ++node) {
    const double thinning = std::exp(-first - node * step);
    const double log_offset = log_unit + first + node * step - thinning;
    const Scalar t = from + std::exp(log_offset);
    const Scalar term = (shape - 1.0) * (start > 0 ? log(t) : Scalar{log_offset}) -
                        std::exp(log_offset) - shape * log1p(damping * t) + log_offset;
    if (value_of(term) > shift) sum *= std::exp(shift - value_of(term));
    shift = std::max(shift, value_of(term));
    sum += exp(term - shift) * (1 + thinning);
  }
  return log(step * sum) + shift - from;
}

}  // namespace stipple::detail
