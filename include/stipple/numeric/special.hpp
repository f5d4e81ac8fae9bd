#pragma once

// The functions that call Boost.Math are templates, so that a program compiles only those it uses.

#include <cmath>
#include <concepts>
#include <cstddef>

#include <stipple/support/error.hpp>

namespace stipple::detail {

/// std::lgamma writes a global, so threads cannot share it.
template <std::floating_point Real>
Real log_gamma(Real x);
template <std::floating_point Real>
Real digamma(Real x);
template <std::floating_point Real>
Real normal_quantile(Real probability);
/// The regularised lower incomplete Gamma function.
template <std::floating_point Real>
Real gamma_p(Real shape, Real x);
/// The regularised upper one.
template <std::floating_point Real>
Real gamma_q(Real shape, Real x);
/// The upper tail of a Beta law.
template <std::floating_point Real>
Real beta_tail(Real first_shape, Real second_shape, Real x);

inline double chi_square_tail(double statistic, std::size_t degrees_of_freedom) {
  return std::isinf(statistic)
             ? 0
             : gamma_q(static_cast<double>(degrees_of_freedom) / 2, std::fmax(statistic, 0) / 2);
}

/// The logarithm of a Gamma density is a difference of terms that grow with the shape, and beyond
/// this it has fewer than seven digits left.
inline void check_gamma_shape(double shape) {
  constexpr double largest = 1e7;
  if (shape > largest)
    fail<limit_error>("a Gamma shape must be at most ", rounded(largest), ", got ", rounded(shape));
}

/// The chance that the Kolmogorov-Smirnov distance of `count` draws is above `distance`: the
/// limiting law with Vrbik's (2018) correction, within 0.003 from ten draws on.
inline double kolmogorov_tail(double distance, double count) {
  const double plain = distance * std::sqrt(count);
  const double x = plain + 1 / (6 * std::sqrt(count)) + (plain - 1) / (4 * count);
  if (x < 0.18) return 1;
  double sum = 0;
  for (int k = 32; k >= 1; --k) sum = 2 * std::exp(-2 * k * k * x * x) - sum;
  return std::fmin(sum, 1.0);
}

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/numeric/special.ipp>
#endif
