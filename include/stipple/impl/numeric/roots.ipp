#pragma once

#include <cmath>
#include <cstdint>
#include <functional>

#include <boost/math/tools/toms748_solve.hpp>

#include <stipple/impl/numeric/boost_errors.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple::detail {

STIPPLE_INLINE double root_between(function_ref function, double low, double high) {
  // Interpolation needs finite ends. A survival that has rounded to 0 leaves none at the top.
  double below = function(low);
  double above = function(high);
  for (int halving = 0; !std::isfinite(above); ++halving) {
    if (halving == 100) return high;
    const double middle = (low + high) / 2;
    const double value = function(middle);
    (value < 0 ? low : high) = middle;
    (value < 0 ? below : above) = value;
  }
  std::uintmax_t steps = 200;
  const auto close = [](double a, double b) { return b - a <= 1e-14 * std::abs(b); };
  return with_own_errors("the search for a root", [&] {
    return boost::math::tools::toms748_solve(function, low, high, below, above, close, steps)
        .second;
  });
}

STIPPLE_INLINE double positive_root(function_ref function, double guess, double limit) {
  double high = std::fmin(guess > 0 ? guess : 1, limit);
  if (function(high) < 0) {
    double low = 0;
    do {
      if (high >= limit) return infinity;
      low = high;
      high = std::fmin(4 * high, limit);
    } while (function(high) < 0);
    return root_between(function, low, high);
  }
  while (!(function(high / 16) < 0)) {
    high /= 16;
    if (high < 1e-290) return high;
  }
  return root_between(function, high / 16, high);
}

}  // namespace stipple::detail
