#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>

namespace stipple::detail {

/// Calls visit(k, sin(k x), cos(k x)) for k from 1 to `harmonics`, given the first of each.
template <class Visit>
void for_each_harmonic(double first_sine, double first_cosine, std::size_t harmonics, Visit visit) {
  double sine = first_sine;
  double cosine = first_cosine;
  for (std::size_t k = 1; k <= harmonics; ++k) {
    visit(k, sine, cosine);
    cosine = cosine * first_cosine -
             std::exchange(sine, sine * first_cosine + cosine * first_sine) * first_sine;
  }
}

inline double angle_in_cycle(double time, double period) {
  return 2 * std::numbers::pi * (time / period - std::floor(time / period));
}

/// Calls visit(k, value) for the Legendre polynomials of degree k from 1, at x in [-1, 1].
template <class Visit>
void for_each_legendre(double x, std::size_t degree, Visit visit) {
  double before = 1;
  double value = x;
  for (std::size_t k = 1; k <= degree; ++k) {
    visit(k, value);
    const auto order = static_cast<double>(k);
    before = std::exchange(value, ((2 * order + 1) * x * value - order * before) / (order + 1));
  }
}

}  // namespace stipple::detail
