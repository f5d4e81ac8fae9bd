#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <span>
#include <tuple>
#include <type_traits>
#include <vector>

#include <stipple/core/parameter.hpp>
#include <stipple/numeric/dual.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// `weight` times the density of a sum of `stages` exponential delays, each with this rate.
template <class Scalar>
struct erlang_term {
  Scalar weight{};         ///< The term's integral; it may be negative.
  Scalar rate{};           ///< Of each stage.
  std::size_t stages = 1;  ///< 1 for a plain exponential.
};

/// A kernel's density as a sum of terms that can be carried from event to event in constant time.
/// Events younger than `valid_from` are summed one by one instead.
template <class Scalar>
struct expansion {
  std::vector<erlang_term<Scalar>> terms{};  ///< They are added up.
  double valid_from = 0;                     ///< The least age at which the terms give the density.
};

namespace detail {

template <class Policy>
concept has_parameters = requires {
  std::tuple_size<std::remove_cvref_t<decltype(Policy::parameters)>>::value;
  { Policy::parameters[0] } -> std::convertible_to<parameter>;
};

template <has_parameters Policy>
inline constexpr std::size_t parameter_count = Policy::parameters.size();
template <has_parameters Policy>
using values_of = std::array<double, parameter_count<Policy>>;
template <has_parameters Policy>
using duals_of = std::array<dual<parameter_count<Policy>>, parameter_count<Policy>>;

/// The first of some numbers.
template <has_parameters Policy>
values_of<Policy> values_from(std::span<const double> given) {
  values_of<Policy> values{};
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = given[i];
  return values;
}

/// A policy's own values if it holds any, or else the initial ones.
template <has_parameters Policy>
values_of<Policy> values_in(const Policy& policy) {
  if constexpr (requires { policy.values(); }) {
    return policy.values();
  } else {
    values_of<Policy> values{};
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = Policy::parameters[i].initial;
    return values;
  }
}

template <class Kernel>
concept has_density = requires(const Kernel& kernel, values_of<Kernel> p, duals_of<Kernel> duals) {
  { kernel.density(1.0, p) } -> std::convertible_to<double>;
  kernel.density(1.0, duals);
};
template <class Kernel>
concept has_cdf = requires(const Kernel& kernel, values_of<Kernel> p, duals_of<Kernel> duals) {
  { kernel.cdf(1.0, p) } -> std::convertible_to<double>;
  kernel.cdf(1.0, duals);
};
template <class Kernel>
concept has_bound = requires(const Kernel& kernel, values_of<Kernel> p) {
  { kernel.bound(1.0, p) } -> std::convertible_to<double>;
};
template <class Kernel>
concept has_draw = requires(const Kernel& kernel, values_of<Kernel> p, random_engine& random) {
  { kernel.draw(random, p) } -> std::convertible_to<double>;
};
template <class Kernel>
concept has_quantile = requires(const Kernel& kernel, values_of<Kernel> p) {
  { kernel.quantile(0.5, p) } -> std::convertible_to<double>;
};
template <class Kernel>
concept has_expansion =
    requires(const Kernel& kernel, values_of<Kernel> p, duals_of<Kernel> duals) {
      kernel.expand(1.0, p);
      kernel.expand(1.0, duals);
    };

/// Always true; what it adds to `kernel` is an error in words for each missing member.
template <class Kernel>
consteval bool explain_kernel() {
  static_assert(has_parameters<Kernel>,
                "stipple: this kernel lacks parameters, a static constexpr std::array such as "
                "{stipple::positive(\"scale\")}");
  static_assert(!has_parameters<Kernel> || has_density<Kernel>,
                "stipple: this kernel lacks density(t, p) const, the density of the delay at t, "
                "with p taken as const auto&");
  static_assert(!has_parameters<Kernel> || has_cdf<Kernel>,
                "stipple: this kernel lacks cdf(t, p) const, the integral of density over [0, t], "
                "with p taken as const auto&");
  return true;
}

}  // namespace detail

/// The distribution of the delay from an event to one that it triggers.
///
/// Its members take the values of the parameters as an array `p`. That may hold dual numbers, which
/// is how gradients are found. It needs:
/// - `parameters`, a `static constexpr std::array` of `stipple::parameter`, in the order of `p`;
/// - `density(t, p)`, the density of the delay at t;
/// - `cdf(t, p)`, the integral of that over [0, t].
///
/// It may have:
/// - `values()`, its own `p`; without it, the parameters have their initial values;
/// - `suited_to(events)`, a copy with the settings that it takes from a data set;
/// - `family`, `settings()` and `with_settings(values)`, to be saved; see `stipple::setting`;
/// - `mass(p)`, its integral over all delays, if that is not 1.
///
/// These only add speed:
/// - `bound(t, p)`, the highest density at the age t or later;
/// - `draw(random, p)`, a random delay, or `quantile(level, p)`, the inverse of the cdf;
/// - `expand(oldest, p)`, the density up to that age as a `stipple::expansion`;
/// - `prepared_for(p)`, a copy that has worked out what it needs at these values.
template <class Kernel>
concept kernel = std::copyable<Kernel> && detail::has_parameters<Kernel> &&
                 detail::has_density<Kernel> && detail::has_cdf<Kernel>;

namespace detail {

template <class Kernel>
concept explained_kernel = explain_kernel<Kernel>() && kernel<Kernel>;

}  // namespace detail
}  // namespace stipple
