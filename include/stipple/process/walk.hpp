#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/concepts/process.hpp>
#include <stipple/core/events.hpp>

namespace stipple::detail {

template <process Process>
void check_suits(const Process& model, const sequence& run) {
  if (run.type_count() > model.type_count()) {
    fail<data_error>("an event has type ", run.type_count() - 1, ", but the model has only ",
                     counted(model.type_count(), "type"), ", counted from 0");
  }
  if (uses_marks(model) && run.size() > 0 && run.marks().empty()) {
    fail<data_error>("the model uses marks, but the events have none");
  }
}

/// Types are matched by position. Where both sides have named theirs, the names must agree.
template <process Process>
void check_suits(const Process& model, const events& data) {
  for (const sequence& run : data.sequences()) check_suits(model, run);
  const std::vector<std::string>& ours = model.type_names();
  const std::vector<std::string>& theirs = data.type_names();
  if (ours == default_type_names(ours.size()) || theirs == default_type_names(theirs.size()))
    return;
  if (theirs.size() > ours.size() || !std::equal(theirs.begin(), theirs.end(), ours.begin())) {
    fail<data_error>("the events have the types ", listed(theirs), ", but the model has ",
                     listed(ours), ", in this order");
  }
}

template <process Process>
Process checked_linear(Process model, std::string_view purpose, std::string_view advice) {
  if (!is_linear(model))
    fail(purpose, " needs a linear model, without inhibition, softplus or closures", advice);
  return model;
}

template <class State>
concept walker = requires(State state, double time, event next) {
  state.skip(time);
  state.advance(time);
  state.record(next);
};

/// Takes a state through a sequence to the end of its window. Each scored event is shown to
/// `visit` just before it is recorded.
template <walker State, std::invocable<const event&> Visit>
void walk(State& state, const sequence& run, Visit visit) {
  std::size_t next = 0;
  for (const interval& piece : run.window().pieces()) {
    const auto [first, last] = run.indices_in(piece);
    for (; next < first; ++next) {
      state.skip(run[next].time);
      state.record(run[next]);
    }
    state.skip(piece.start);
    for (; next < last; ++next) {
      const event current = run[next];
      state.advance(current.time);
      visit(current);
      state.record(current);
    }
    state.advance(piece.end);
  }
}

inline walk_plan plan_for(const sequence& run, bool gradient = false) {
  return {.start = run.beginning(), .end = run.window().end(), .gradient = gradient};
}

/// The state at the end of a history's window, ready to go on until `end`.
template <process Process>
state_of<Process> state_after(const Process& model, const sequence& history, double end) {
  check_suits(model, history);
  auto state = model.start({.start = history.beginning(), .end = end});
  walk(state, history, [](const event& /*scored*/) {});
  return state;
}

template <process_state State>
double total_compensator(State& state, std::size_t types) {
  double total = 0;
  for (std::size_t type = 0; type < types; ++type) total += state.compensator(type);
  return total;
}

}  // namespace stipple::detail
