#pragma once

#include <stipple/concepts/transition.hpp>

namespace stipple {

/// For a `gamma_transition` or a `weibull_transition`.
struct coupled_values {
  double shape = 1;  ///< Positive. Above 1, the hazard rises with age.
  double scale = 1;  ///< A positive length of time.
  /// How much a long duration shortens a later one. At 0 they are independent.
  double coupling = 0.1;
};

namespace detail {

inline constexpr parameter coupling = non_negative("coupling", 0.1).searched_in(0, 1000);

}  // namespace detail

}  // namespace stipple
