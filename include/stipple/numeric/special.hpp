#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <stipple/numeric/boost_errors.hpp>

namespace stipple::detail {

/// Without this Boost works in long double, which is several times slower.
using math_policy = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

// These are templates so that a program compiles only those that it uses.

/// std::lgamma writes a global, so threads cannot share it.
template <std::floating_point Real>
Real log_gamma(Real x) {
  return with_own_errors("the Gamma function",
                         [&] { return boost::math::lgamma(x, math_policy{}); });
}

template <std::floating_point Real>
Real digamma(Real x) {
  return with_own_errors("the digamma function",
                         [&] { return boost::math::digamma(x, math_policy{}); });
}

template <std::floating_point Real>
Real normal_quantile(Real probability) {
  return -std::numbers::sqrt2 * with_own_errors("the normal quantile", [&] {
    return boost::math::erfc_inv(2 * probability, math_policy{});
  });
}

/// For whole degrees of freedom the tail is a finite sum.
inline double chi_square_tail(double statistic, std::size_t degrees_of_freedom) {
  const double x = statistic / 2;
  const bool odd = degrees_of_freedom % 2 == 1;
  double tail = odd ? std::erfc(std::sqrt(x)) : 0;
  double log_term = odd ? std::log(2 * std::sqrt(x) * std::numbers::inv_sqrtpi) - x : -x;
  for (std::size_t twice = odd ? 3 : 2; twice <= degrees_of_freedom; twice += 2) {
    tail += std::exp(log_term);
    log_term += std::log(statistic / static_cast<double>(twice));
  }
  return std::fmin(tail, 1.0);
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
