#pragma once

#include <stipple/concepts/transition.hpp>

namespace stipple {

struct coupled_values {
  double shape = 1;
  double scale = 1;
  /// How much a long duration shortens a later one. At 0 they are independent.
  double coupling = 0.1;
};

namespace detail {

inline constexpr parameter coupling = non_negative("coupling", 0.1).searched_in(0, 1000);

}  // namespace detail

}  // namespace stipple
