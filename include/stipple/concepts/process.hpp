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
///
/// Optional members are `bound()`, for thinning; `restart(time)`, for a process whose memory does
/// not survive a gap in the record; and `scores(time)`, which is false if the likelihood is
/// conditional on what happens up to that time. A process in space adds `covers(event)`, which is
/// false outside its region, and `draw_place(event, random)`. Its intensity is then the total over
/// the region, and its score that of the event's time and place.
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

/// A process that describes its parameters, and can take other values of them.
template <class Process>
concept described_process =
    process<Process> && requires(const Process& model, const Eigen::VectorXd& values) {
      { model.parameters() } -> std::convertible_to<std::vector<model_parameter>>;
      { model.values() } -> std::convertible_to<Eigen::VectorXd>;
      { model.with_values(values) } -> std::same_as<Process>;
    };

namespace detail {

template <class State>
concept gathers_gradient =
    requires(State state, std::span<double> gradient) { state.add_gradient(gradient); };

}  // namespace detail

/// A process that can be fitted: its state adds the gradient of (scores less compensators) to a
/// vector, or else its pass over a whole sequence does.
template <class Process>
concept parametric_process =
    described_process<Process> && (detail::gathers_gradient<state_of<Process>> ||
                                   requires { requires Process::gradient_by_pass; });

/// A process whose state draws the time of its next event in one step. It has one type.
template <class Process>
concept direct_process =
    process<Process> && requires(state_of<Process> state, random_engine& random) {
      { state.draw_time(random) } -> std::convertible_to<double>;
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

/// Lets the library's own algorithms see inside a model, without making that public.
struct access {
  template <class Model>
  static auto triggering_of(const Model& model) -> decltype(model.triggering_) {
    return model.triggering_;
  }
  template <class Model>
  static auto mixture_of(const Model& model) -> decltype(model.mixture_) {
    return model.mixture_;
  }
  template <class Model>
  static auto space_of(const Model& model) -> decltype(model.space_) {
    return model.space_;
  }
  template <class Model>
  static auto links_of(const Model& model) -> decltype(model.links_) {
    return model.links_;
  }
  template <class Model>
  static const auto& inside(const Model& model) {
    return *model.held_;
  }
};

/// The model inside an `any_process`.
template <class Wanted, class Erased>
const Wanted& held_as(const Erased& model) {
  const auto* const found = model.template get_if<Wanted>();
  if (found == nullptr) fail("the model is of another family than the one that was asked for");
  return *found;
}

/// Refuses a model whose likelihood is not that of any process.
template <class Process>
void check_is_process([[maybe_unused]] const Process& model,
                      [[maybe_unused]] std::string_view purpose) {
  if constexpr (requires { access::mixture_of(model); })
    access::mixture_of(model)->check_is_process(purpose);
}

/// Specialised by a model that has a faster way to a sequence's log-likelihood than the walk.
template <class Process>
struct likelihood_shortcut {
  static std::optional<double> evaluate(const Process& /*model*/, const sequence& /*run*/,
                                        std::span<double> /*gradient*/) {
    return {};
  }
};

template <class Process>
concept sparse_process = requires(const Process& model) { access::links_of(model); };

/// A Hawkes process in time whose integrals are exact, and so do not change where time is cut.
template <class Process>
concept has_exact_memory =
    sparse_process<Process> || requires { requires state_of<Process>::exact; };

/// The age beyond which a model's likelihood feels no event.
template <class Process>
double memory_length([[maybe_unused]] const Process& model, [[maybe_unused]] double oldest) {
  if constexpr (sparse_process<Process>) {
    return access::links_of(model)->unit->memory_length(oldest);
  } else if constexpr (has_exact_memory<Process>) {
    return access::triggering_of(model)->memory_length(oldest);
  } else {
    return infinity;
  }
}

template <described_process Process>
Process with_named(const Process& model, std::string_view name, double value) {
  Eigen::VectorXd values = model.values();
  for (const std::size_t entry : entries_named(model.parameters(), name)) values[entry] = value;
  return model.with_values(values);
}

template <class State>
concept restarting = requires(State state) { state.restart(0.0); };

template <class State>
concept conditioning = requires(const State& state) { state.scores(0.0); };

template <class State>
bool scores([[maybe_unused]] const State& state, [[maybe_unused]] double time) {
  if constexpr (conditioning<State>) {
    return state.scores(time);
  } else {
    return true;
  }
}

template <class State>
concept bounded_in_space = requires(const State& state) { state.covers(event{}); };

template <class State>
bool covers([[maybe_unused]] const State& state, [[maybe_unused]] const event& next) {
  if constexpr (bounded_in_space<State>) {
    return state.covers(next);
  } else {
    return true;
  }
}

template <class State>
void draw_place([[maybe_unused]] State& state, [[maybe_unused]] event& next,
                [[maybe_unused]] random_engine& random) {
  if constexpr (requires { state.draw_place(next, random); }) state.draw_place(next, random);
}

/// Lets a `cluster_process` complete a background event, or drop it.
template <class Process>
bool settle_root([[maybe_unused]] const Process& model, [[maybe_unused]] event& root,
                 [[maybe_unused]] random_engine& random) {
  if constexpr (requires { model.settle_root(root, random); }) {
    return model.settle_root(root, random);
  } else {
    return true;
  }
}

template <class Process>
bool uses_locations([[maybe_unused]] const Process& model) {
  if constexpr (requires { model.located(); }) {
    return model.located();
  } else {
    return false;
  }
}

template <class State>
rate_bound bound_of([[maybe_unused]] State& state) {
  if constexpr (requires { state.bound(); }) {
    return state.bound();
  } else {
    return {};
  }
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
