#pragma once

#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include <stipple/concepts/kernel.hpp>
#include <stipple/concepts/process.hpp>
#include <stipple/core/events.hpp>
#include <stipple/core/parameter.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// The rate of events that no other event triggers, by type and time. The `add_` members add
/// `factor` times a gradient by the baseline's own parameters.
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
template <class Marks>
concept mark_policy =
    std::copyable<Marks> && requires(const Marks& policy, detail::values_of<Marks> p,
                                     detail::duals_of<Marks> duals, random_engine& random) {
      { policy.productivity(1.0, p) } -> std::convertible_to<double>;
      policy.productivity(1.0, duals);
      { policy.productivity_moment(1, p) } -> std::convertible_to<double>;
      { policy.draw(random) } -> std::convertible_to<double>;
    };

/// A rule that integrates the intensity between two events: it calls visit(time, weight) for each
/// of its nodes, in time order.
template <class Rule>
concept quadrature_rule =
    std::copyable<Rule> && requires(const Rule& rule, void (*visit)(double, double)) {
      rule.for_each_node(0.0, 1.0, visit);
    };

/// Integrates the intensity exactly, through the kernel's cdf.
struct closed_form {};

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

}  // namespace detail
}  // namespace stipple
