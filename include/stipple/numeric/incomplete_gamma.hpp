#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

#include <stipple/numeric/dual.hpp>

namespace stipple::detail {

/// Its derivative by the shape, which Boost lacks: the power series, term by term.
template <std::floating_point Real>
Real gamma_p_by_shape(Real shape, Real x) {
  if (x <= 0 || x > shape + 10 * std::sqrt(shape) + 45) return 0;
  double order = shape + std::max(std::floor(x - shape - 10 * std::sqrt(x)), 0.0);
  double term = std::exp(order * std::log(x) - x - log_gamma(order + 1));
  double factor = std::log(x) - digamma(order + 1);
  double sum = 0;
  for (const double negligible = 1e-18 * term; order < x || term > negligible;) {
    sum += term * factor;
    ++order;
    term *= x / order;
    factor -= 1 / order;
  }
  return sum;
}

template <std::size_t Size>
dual<Size> gamma_p(const dual<Size>& shape, const dual<Size>& x) {
  check_gamma_shape(shape.value);
  if (x.value <= 0) return 0.0;
  const double by_x =
      std::exp((shape.value - 1) * std::log(x.value) - x.value - log_gamma(shape.value));
  return dual<Size>::chain(gamma_p(shape.value, x.value), shape,
                           gamma_p_by_shape(shape.value, x.value), x, by_x);
}

}  // namespace stipple::detail
