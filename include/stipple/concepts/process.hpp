#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/parameter.hpp>
#include <stipple/core/sequence.hpp>
#include <stipple/numeric/constants.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// What a process is told when a walk along time begins.
struct walk_plan {
  double start = 0;
  /// The walk goes no further than this.
  double end = detail::infinity;
  /// Whether the state has to gather the gradient of what it scores.
  bool gradient = false;
};

/// The total intensity stays at or below `rate` until `until`, if no event comes first.
struct rate_bound {
  double rate = detail::infinity;
  double until = detail::infinity;
};

/// What a process remembers at one moment. Time only moves forward; a copy can go its own way.
template <class State>
concept process_state =
    std::copyable<State> && requires(State state, double time, std::size_t type, event next) {
      { state.time() } -> std::convertible_to<double>;
      // Observed time, which adds to the compensator, and unobserved time, which does not.
      state.advance(time);
      state.skip(time);
      // An event at the present time. It has no effect on others at the same time.
      state.record(next);
      { state.intensity(type) } -> std::convertible_to<double>;
      // The integral of the intensity over all the observed time so far.
      { state.compensator(type) } -> std::convertible_to<double>;
      // The log intensity of an event at the present time.
      { state.score(next) } -> std::convertible_to<double>;
    };

/// Intensity, likelihood, thinning, residuals and forecasts need no more of a model than this.
template <class Process>
concept process = std::copyable<Process> && requires(const Process& model, walk_plan plan) {
  { model.type_count() } -> std::convertible_to<std::size_t>;
  { model.type_names() } -> std::convertible_to<std::vector<std::string>>;
  { model.start(plan) } -> process_state;
};

template <process Process>
using state_of = decltype(std::declval<const Process&>().start(walk_plan{}));

/// A process that can be fitted: it describes its parameters, and its state adds the gradient of
/// (scores less compensators) to a vector.
template <class Process>
concept parametric_process =
    process<Process> && requires(const Process& model, state_of<Process> state,
                                 const Eigen::VectorXd& values, std::span<double> gradient) {
      { model.parameters() } -> std::convertible_to<std::vector<model_parameter>>;
      { model.values() } -> std::convertible_to<Eigen::VectorXd>;
      { model.with_values(values) } -> std::same_as<Process>;
      state.add_gradient(gradient);
    };

/// A process made of background events and their descendants, which can be simulated as such.
template <class Process>
concept cluster_process =
    process<Process> && requires(const Process& model, event parent, random_engine& random) {
      { model.baseline().bound(0, 0.0) } -> std::same_as<rate_bound>;
      { model.offspring(1.0).draw_count(parent, random) } -> std::convertible_to<std::size_t>;
      { model.offspring(1.0).draw_child(parent, random) } -> std::same_as<event>;
    };

namespace detail {

/// Specialised by a model that has a faster way to a sequence's log-likelihood than the walk.
template <class Process>
struct likelihood_shortcut {
  static std::optional<double> evaluate(const Process& /*model*/, const sequence& /*run*/,
                                        std::span<double> /*gradient*/) {
    return {};
  }
};

template <parametric_process Process>
Process with_named(const Process& model, std::string_view name, double value) {
  Eigen::VectorXd values = model.values();
  for (const std::size_t entry : entries_named(model.parameters(), name)) values[entry] = value;
  return model.with_values(values);
}

/// Whether events must carry a mark, which the model then also draws.
template <class Process>
bool uses_marks(const Process& model) {
  if constexpr (requires { model.marked(); }) {
    return model.marked();
  } else {
    return false;
  }
}

template <class Process>
double draw_mark(const Process& model, random_engine& random) {
  if constexpr (requires { model.draw_mark(random); }) {
    return model.draw_mark(random);
  } else {
    return 0;
  }
}

/// Whether a `cluster_process` is one at its present values.
template <class Process>
bool is_linear(const Process& model) {
  if constexpr (requires { model.linear(); }) {
    return model.linear();
  } else {
    return true;
  }
}

template <class Process>
bool is_explosive(const Process& model) {
  if constexpr (requires { model.spectral_radius(); }) {
    return model.spectral_radius() >= 1;
  } else {
    return false;
  }
}

}  // namespace detail
}  // namespace stipple
