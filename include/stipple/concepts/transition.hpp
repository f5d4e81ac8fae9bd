#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include <stipple/concepts/kernel.hpp>

namespace stipple {

namespace detail {

template <class Law>
concept has_log_forms = requires(const Law& law, values_of<Law> p, duals_of<Law> duals) {
  { law.log_density(1.0, p) } -> std::convertible_to<double>;
  { law.log_survival(1.0, p) } -> std::convertible_to<double>;
  law.log_density(duals[0], duals);
  law.log_survival(duals[0], duals);
};

template <class Transition>
concept has_conditional_density =
    requires(const Transition& policy, values_of<Transition> p, duals_of<Transition> duals) {
      { policy.log_density(1.0, 1.0, p) } -> std::convertible_to<double>;
      policy.log_density(duals[0], duals[0], duals);
    };

template <class Transition>
concept has_conditional_survival =
    requires(const Transition& policy, values_of<Transition> p, duals_of<Transition> duals) {
      { policy.log_survival(1.0, 1.0, p) } -> std::convertible_to<double>;
      policy.log_survival(duals[0], duals[0], duals);
    };

template <class Transition>
concept has_marginal = requires(const Transition& policy, values_of<Transition> p) {
  policy.marginal_log_density(1.0, p);
  policy.marginal_log_survival(1.0, p);
};

/// Always true; what it adds to `duration_transition` is an error in words for each missing member.
template <class Transition>
consteval bool explain_transition() {
  static_assert(has_parameters<Transition>,
                "stipple: this transition lacks parameters, a static constexpr std::array such as "
                "{stipple::positive(\"scale\")}");
  static_assert(
      !has_parameters<Transition> || has_conditional_density<Transition>,
      "stipple: this transition lacks log_density(x, lagged, p) const, with each argument "
      "taken as const auto&");
  static_assert(!has_parameters<Transition> || has_conditional_survival<Transition>,
                "stipple: this transition lacks log_survival(x, lagged, p) const, the logarithm of "
                "the chance of a duration above x, with each argument taken as const auto&");
  return true;
}

/// How the built-in transitions split, so that a pair of durations costs one vector operation:
///
///     log density(x | lagged) = own(x).term + lagged.term + the pairing of their two links.
enum class pairing {
  none,     ///< The lagged duration plays no part.
  product,  ///< own link * lagged link
  log_sum   ///< -exponent * log(own link + lagged link)
};

template <class Value>
struct factors {
  Value term;
  Value link;
};

}  // namespace detail

/// The law of a duration: a kernel, or anything with `parameters`, `log_density(x, p)` and
/// `log_survival(x, p)`. Those are the logarithms of the density at x and of the chance of a longer
/// duration.
///
/// It may have `values()`, `family` and `draw(random, p)`, as a `stipple::kernel` may; and
/// `hazard_peak(p)`, the age up to which the hazard rises and after which it falls.
template <class Law>
concept duration_law = std::copyable<Law> && detail::has_parameters<Law> &&
                       (detail::has_log_forms<Law> || kernel<Law>);

/// The law of a duration given an earlier one.
///
/// It needs:
/// - `parameters`, whose values come as `p`, as for a `stipple::kernel`;
/// - `log_density(x, lagged, p)`, of the duration x, given that the earlier one was `lagged`;
/// - `log_survival(x, lagged, p)`, the log chance of a longer one.
///
/// It may have:
/// - `values()` and `family`, as a kernel may;
/// - `marginal_log_density(x, p)` with `marginal_log_survival(x, p)`, of the stationary law;
/// - `draw(random, lagged, p)`, a random duration;
/// - `hazard_peak(lagged, p)`, the age up to which the hazard rises and after which it falls;
/// - `highest_hazard(p)`, over all ages and lagged durations.
template <class Transition>
concept duration_transition =
    std::copyable<Transition> && detail::has_parameters<Transition> &&
    detail::has_conditional_density<Transition> && detail::has_conditional_survival<Transition>;

/// Ties two durations together, whatever their law. It has the members of a transition, with the
/// logarithm of each duration's marginal survival in its place, and `log_density` relative to the
/// marginal density.
template <class Copula>
concept copula = duration_transition<Copula>;

namespace detail {

template <class Transition>
concept explained_transition = explain_transition<Transition>() && duration_transition<Transition>;

/// A kernel takes its age as a plain number, so the slope by the duration is added here.
template <class Scalar>
Scalar with_slope_by(const Scalar& x, const Scalar& result, double slope) {
  return std::isfinite(slope) ? result + slope * (x - value_of(x)) : result;
}

template <duration_law Law, class Scalar, std::size_t Size>
Scalar log_density_of(const Law& law, const Scalar& x, const std::array<Scalar, Size>& p) {
  using std::log;
  if constexpr (has_log_forms<Law>) {
    return law.log_density(x, p);
  } else {
    const double age = value_of(x);
    const Scalar result = log(law.density(age, p));
    if constexpr (std::same_as<Scalar, double>) return result;
    const double ratio =
        value_of(law.density(age * (1 + 1e-5), p) / law.density(age * (1 - 1e-5), p));
    return with_slope_by(x, result, std::log(ratio) / (2e-5 * age));
  }
}

template <duration_law Law, class Scalar, std::size_t Size>
Scalar log_survival_of(const Law& law, const Scalar& x, const std::array<Scalar, Size>& p) {
  using std::log1p;
  if constexpr (has_log_forms<Law>) {
    return law.log_survival(x, p);
  } else {
    const Scalar result = log1p(-law.cdf(value_of(x), p));
    return with_slope_by(x, result,
                         -value_of(law.density(value_of(x), p)) * std::exp(-value_of(result)));
  }
}

}  // namespace detail

}  // namespace stipple
