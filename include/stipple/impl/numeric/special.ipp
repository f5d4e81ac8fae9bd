#pragma once

#include <concepts>
#include <numbers>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <stipple/impl/numeric/boost_errors.hpp>
#include <stipple/numeric/special.hpp>

namespace stipple::detail {

/// Without this Boost works in long double, which is several times slower.
using math_policy = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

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

template <std::floating_point Real>
Real gamma_p(Real shape, Real x) {
  check_gamma_shape(shape);
  if (x > 2 * shape + 800) return 1;
  return with_own_errors("the Gamma distribution",
                         [&] { return boost::math::gamma_p(shape, x, math_policy{}); });
}

template <std::floating_point Real>
Real gamma_q(Real shape, Real x) {
  return with_own_errors("the Gamma distribution",
                         [&] { return boost::math::gamma_q(shape, x, math_policy{}); });
}

template <std::floating_point Real>
Real beta_tail(Real first_shape, Real second_shape, Real x) {
  return with_own_errors("the Beta distribution", [&] {
    return boost::math::ibetac(first_shape, second_shape, x, math_policy{});
  });
}

}  // namespace stipple::detail
