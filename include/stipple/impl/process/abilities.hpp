#pragma once

// What a process may offer beyond its concept, each with what holds if it does not.

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include <stipple/concepts/operation.hpp>
#include <stipple/concepts/process.hpp>

namespace stipple::detail {

/// The model or policy inside an erased one.
template <class Wanted, class Erased>
const Wanted& held_as(const Erased& model) {
  const auto* const found = model.template get_if<Wanted>();
  if (found == nullptr) fail("the model is of another family than the one that was asked for");
  return *found;
}

template <class Process>
struct erased_form {
  using type = Process;
};
template <class Process>
  requires requires { typename Process::erased_type; }
struct erased_form<Process> {
  using type = typename Process::erased_type;
};

/// Every `hawkes` is kept as an `any_hawkes`, so that what works on it is compiled once.
template <class Process>
using kept_as = typename erased_form<Process>::type;

/// The same, unless the model integrates by a rule of its own.
template <class Process>
using scored_as =
    std::conditional_t<requires { requires !Process::exact; }, Process, kept_as<Process>>;

/// Refuses a model whose likelihood is not that of any process.
template <class Process>
void check_is_process([[maybe_unused]] const Process& model,
                      [[maybe_unused]] std::string_view purpose) {
  if constexpr (requires { model.why_not(operation::simulate); }) {
    if (const std::string reason = model.why_not(operation::simulate); !reason.empty())
      fail("the model cannot be ", purpose, ": ", reason);
  }
}

template <class Process>
std::string why_not([[maybe_unused]] const Process& model, operation asked) {
  if constexpr (requires { model.why_not(asked); }) {
    if (std::string reason = model.why_not(asked); !reason.empty()) return reason;
  }
  if ((asked == operation::fit || asked == operation::sample) && !parametric_process<Process>)
    return "the model does not give the gradient of its likelihood, so it cannot be fitted or "
           "sampled";
  constexpr bool has_kernels = requires { model.heaviest_kernel(); };
  if (asked >= operation::moments && !has_kernels)
    return "moments, interventions and parents are for Hawkes models; a forecast simulates the "
           "counts of any model";
  return "";
}

/// The age beyond which a model's likelihood feels no event.
template <class Process>
double memory_length([[maybe_unused]] const Process& model, [[maybe_unused]] double oldest) {
  if constexpr (requires { model.memory_length(oldest); }) {
    return model.memory_length(oldest);
  } else {
    return infinity;
  }
}

/// Nothing, unless the model can start from a `condensed_past`.
template <class Process>
std::optional<event_weigher> weigher_of([[maybe_unused]] const Process& model) {
  if constexpr (requires { model.weigher(); }) {
    return model.weigher();
  } else {
    return {};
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
double draw_mark(const Process& model, random_engine& random, [[maybe_unused]] std::size_t type) {
  if constexpr (requires { model.draw_mark(random, type); }) {
    return model.draw_mark(random, type);
  } else if constexpr (requires { model.draw_mark(random); }) {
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
