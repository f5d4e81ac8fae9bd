#pragma once

#include <cmath>
#include <numbers>

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace stipple::detail {

/// Without this Boost works in long double, which is several times slower.
using math_policy = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

/// std::lgamma writes a global, so threads cannot share it.
inline double log_gamma(double x) { return boost::math::lgamma(x, math_policy{}); }
inline double digamma(double x) { return boost::math::digamma(x, math_policy{}); }

inline double normal_quantile(double probability) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, math_policy{});
}

inline double chi_square_tail(double statistic, double degrees_of_freedom) {
  return boost::math::gamma_q(degrees_of_freedom / 2, statistic / 2, math_policy{});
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
