#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include <stipple/concepts/kernel.hpp>
#include <stipple/concepts/settings.hpp>
#include <stipple/core/events.hpp>
#include <stipple/core/parameter.hpp>
#include <stipple/impl/process/abilities.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// Bounds on a rate over a stretch of time.
struct value_range {
  double lowest = 0;   ///< The rate is never below this.
  double highest = 0;  ///< Nor is it above this.
};

/// Whether events can happen, and a time until which that stays so.
struct opening {
  bool open = true;                 ///< False while no event can happen, triggered or not.
  double until = detail::infinity;  ///< Infinite if it stays so for ever.
};

/// The rate of events that no other event triggers, by type and time.
///
/// It needs:
/// - `type_count()`, the number of types, which are counted from 0;
/// - `rate(type, time)`, and its `integral(type, from, to)`;
/// - `bound(type, time)`, a `rate_bound` from that time on, which must end where the rate jumps;
/// - `add_rate_gradient(type, time, factor, gradient)` and `add_integral_gradient(type, from, to,
///   factor, gradient)`, which add `factor` times a gradient by the baseline's own parameters;
/// - `parameters(type_names)`, a `model_parameter` for each of those;
/// - `values()` in the same order, and `with_values(values)`, a copy with other ones.
///
/// It may have:
/// - `stepwise()`, which says that the rate equals its bound;
/// - `rates_at(time, rates)`, which writes all types' stepwise rates and says until when they hold;
/// - `range(type, from, to)`, a `value_range` over a time without a jump;
/// - `closes()`, whether it is ever closed, with `opening(time)`; while closed, the rate must be 0;
/// - `suited_to(events)`, a copy with the types and settings that it takes from a data set;
/// - `family`, `settings()` and `with_settings(values)`, to be saved; see `stipple::setting`.
template <class Baseline>
concept baseline = std::copyable<Baseline> &&
                   requires(const Baseline& policy, std::size_t type, double time, double factor,
                            std::span<double> gradient, std::span<const double> values,
                            const std::vector<std::string>& type_names) {
                     { policy.type_count() } -> std::convertible_to<std::size_t>;
                     { policy.rate(type, time) } -> std::convertible_to<double>;
                     { policy.integral(type, time, time) } -> std::convertible_to<double>;
                     { policy.bound(type, time) } -> std::same_as<rate_bound>;
                     policy.add_rate_gradient(type, time, factor, gradient);
                     policy.add_integral_gradient(type, time, time, factor, gradient);
                     {
                       policy.parameters(type_names)
                     } -> std::same_as<std::vector<model_parameter>>;
                     { policy.values() } -> std::convertible_to<std::span<const double>>;
                     { policy.with_values(values) } -> std::same_as<Baseline>;
                   };

/// How an event's mark scales its offspring, and how marks are drawn.
///
/// It needs:
/// - `parameters`, whose values come as `p`, as for a `stipple::kernel`;
/// - `productivity(mark, p)`, the factor on the offspring of an event with this mark;
/// - `productivity_moment(power, p)`, the mean of a power of that over the law of the marks;
/// - `draw(random)`, a mark from that law.
///
/// It may have `values()`, `suited_to(events)`, `family` and settings, as a kernel may; and
/// `with_values(p)`, a copy that holds other values.
template <class Marks>
concept mark_policy =
    std::copyable<Marks> && requires(const Marks& policy, detail::values_of<Marks> p,
                                     detail::duals_of<Marks> duals, random_engine& random) {
      { policy.productivity(1.0, p) } -> std::convertible_to<double>;
      policy.productivity(1.0, duals);
      { policy.productivity_moment(1, p) } -> std::convertible_to<double>;
      { policy.draw(random) } -> std::convertible_to<double>;
    };

/// Turns the drive, which is baseline plus effects, into the intensity. It must not fall. It needs
/// `value(drive)`, the intensity, and `derivative(drive)`, the slope of that.
template <class Link>
concept link_function = requires(const Link& link) {
  { link.value(1.0) } -> std::convertible_to<double>;
  { link.derivative(1.0) } -> std::convertible_to<double>;
} && std::copyable<Link>;

/// A rule that integrates the intensity between two events: it calls visit(time, weight) for each
/// of its nodes, in time order.
template <class Rule>
concept quadrature_rule =
    std::copyable<Rule> && requires(const Rule& rule, void (*visit)(double, double)) {
      rule.for_each_node(0.0, 1.0, visit);
    };

/// Integrates the intensity exactly, through the kernel's cdf.
struct closed_form {};

/// How a `stipple::hawkes` integrates its intensity: in `closed_form`, or by a `quadrature_rule`.
template <class Integrator>
concept integrator = std::same_as<Integrator, closed_form> || quadrature_rule<Integrator>;

namespace detail {

/// A policy with the settings that it takes from a data set, if it takes any.
template <class Policy>
Policy suited_to(const Policy& policy, [[maybe_unused]] const events& data) {
  if constexpr (requires { policy.suited_to(data); }) {
    return policy.suited_to(data);
  } else {
    return policy;
  }
}

template <class Baseline>
concept may_close = requires(const Baseline& policy) {
  { policy.opening(0.0) } -> std::same_as<opening>;
};

template <class Baseline>
bool closes([[maybe_unused]] const Baseline& policy) {
  if constexpr (may_close<Baseline>) {
    return policy.closes();
  } else {
    return false;
  }
}

template <class Baseline>
opening opening_of([[maybe_unused]] const Baseline& policy, [[maybe_unused]] double time) {
  if constexpr (may_close<Baseline>) {
    if (policy.closes()) return policy.opening(time);
  }
  return {};
}

template <class Baseline>
bool is_stepwise([[maybe_unused]] const Baseline& policy) {
  if constexpr (requires { policy.stepwise(); }) {
    return policy.stepwise();
  } else {
    return false;
  }
}

/// Writes each type's rate, for a stepwise baseline, and says until when they all hold.
template <class Baseline>
double rates_at(const Baseline& policy, double time, std::span<double> rates) {
  if constexpr (requires { policy.rates_at(time, rates); }) {
    return policy.rates_at(time, rates);
  } else {
    double until = infinity;
    for (std::size_t type = 0; type < rates.size(); ++type) {
      const rate_bound piece = policy.bound(type, time);
      rates[type] = piece.rate;
      until = std::min(until, piece.until);
    }
    if (!(until > time))
      fail("baseline: the bound at time ", time, " must hold until a later time");
    return until;
  }
}

/// Over a time without a jump. A baseline that cannot say is sampled, with a margin.
template <class Baseline>
value_range range_of(const Baseline& policy, std::size_t type, double from, double to) {
  if constexpr (requires { policy.range(type, from, to); }) {
    return policy.range(type, from, to);
  } else {
    value_range seen{policy.rate(type, from), policy.rate(type, from)};
    if (is_stepwise(policy)) return seen;
    for (const double share : {0.17, 0.41, 0.62, 0.83, 0.999}) {
      const double rate = policy.rate(type, from + share * (to - from));
      seen = {std::min(seen.lowest, rate), std::max(seen.highest, rate)};
    }
    const double margin = seen.highest - seen.lowest;
    return {std::max(seen.lowest - margin, 0.0), seen.highest + margin};
  }
}

}  // namespace detail
}  // namespace stipple
