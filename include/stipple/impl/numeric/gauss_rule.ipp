#pragma once

#include <cmath>

#include <boost/math/quadrature/gauss.hpp>

#include <stipple/numeric/piecewise_polynomial.hpp>

namespace stipple::detail {

STIPPLE_INLINE const gauss_rule& gauss_rule::get() {
  static const gauss_rule rule = [] {
    using source = boost::math::quadrature::gauss<double, size>;
    gauss_rule made{};
    for (int i = 0; i < size; ++i) {
      const int from_middle = i - size / 2;
      const double x = std::copysign(source::abscissa()[std::abs(from_middle)], from_middle);
      made.nodes[i] = (1 + x) / 2;
      made.weights[i] = source::weights()[std::abs(from_middle)] / 2;
      made.barycentric[i] = (i % 2 == 0 ? 1 : -1) * std::sqrt((1 - x * x) * made.weights[i]);
    }
    return made;
  }();
  return rule;
}

}  // namespace stipple::detail
