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

}  // namespace stipple::detail
