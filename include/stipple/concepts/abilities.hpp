#pragma once

// What a process may offer beyond its concept, each with what holds if it does not.

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include <stipple/concepts/process.hpp>

namespace stipple::detail {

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

/// Lets a sampler of offspring complete a child whose time and type were drawn by its `within`.
template <class Offspring>
event settle_child([[maybe_unused]] const Offspring& offspring,
                   [[maybe_unused]] const event& parent, const event& child,
                   [[maybe_unused]] random_engine& random) {
  if constexpr (requires { offspring.settle_child(parent, child, random); }) {
    return offspring.settle_child(parent, child, random);
  } else {
    return child;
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
  if constexpr (requires { model.spectral_radius_in_region(); }) {
    // The first costs far less, and is never the lower.
    return model.spectral_radius() >= 1 && model.spectral_radius_in_region() >= 1;
  } else if constexpr (requires { model.spectral_radius(); }) {
    return model.spectral_radius() >= 1;
  } else {
    return false;
  }
}

}  // namespace stipple::detail
