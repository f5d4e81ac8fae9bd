#pragma once

#include <concepts>
#include <type_traits>

#include <stipple/concepts/policies.hpp>
#include <stipple/links/identity.hpp>
#include <stipple/marks/none.hpp>

namespace stipple::detail {

template <class Policy>
struct is_marks : std::bool_constant<mark_policy<Policy>> {};
template <class Policy>
struct is_integrator : std::bool_constant<integrator<Policy>> {};

template <class Policy>
struct is_link : std::bool_constant<link_function<Policy>> {};

/// The optional policies of a Hawkes model: in any order, and at most one of each kind.
template <class... Extras>
concept hawkes_extras =
    ((mark_policy<Extras> || integrator<Extras> || link_function<Extras>)&&...) &&
    (0 + ... + static_cast<int>(link_function<Extras>)) <= 1 &&
    (0 + ... + static_cast<int>(mark_policy<Extras>)) <= 1 &&
    (0 + ... + static_cast<int>(integrator<Extras>)) <= 1;

/// The first of the given policies that is of a kind, or else a default one.
template <template <class> class Kind, class Default>
Default pick() {
  return {};
}
template <template <class> class Kind, class Default, class First, class... Rest>
auto pick([[maybe_unused]] const First& first, [[maybe_unused]] const Rest&... rest) {
  if constexpr (Kind<First>::value) {
    return first;
  } else {
    return pick<Kind, Default>(rest...);
  }
}

template <class... Extras>
using marks_among = decltype(pick<is_marks, no_marks>(std::declval<Extras>()...));
template <class... Extras>
using link_among = decltype(pick<is_link, identity_link>(std::declval<Extras>()...));
template <class... Extras>
using integrator_among = decltype(pick<is_integrator, closed_form>(std::declval<Extras>()...));

}  // namespace stipple::detail
