#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/impl/process/abilities.hpp>

namespace stipple::detail {

inline void check_states(const std::vector<std::string>& needed, const sequence& run) {
  if (needed.empty() || run.size() == 0 || run.columns().state_names == needed) return;
  const std::vector<std::string>& given = run.columns().state_names;
  fail<data_error>("the model uses the state columns ", listed(needed), ", but the events have ",
                   given.empty() ? "none" : listed(given));
}

template <process Process>
void check_suits(const Process& model, const sequence& run) {
  if constexpr (requires { model.state_names(); }) check_states(model.state_names(), run);
  if (run.type_count() > model.type_count()) {
    fail<data_error>("an event has type ", run.type_count() - 1, ", but the model has only ",
                     counted(model.type_count(), "type"), ", counted from 0");
  }
  if (uses_marks(model) && run.size() > 0 &&
      (run.bins() != nullptr ? !run.bins()->marked() : run.marks().empty())) {
    fail<data_error>("the model uses marks, but the events have none");
  }
  if (uses_locations(model) && run.size() > 0 && run.xs().empty())
    fail<data_error>("the model is in space, but the events have no locations");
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

/// Moves a state through the part of a sequence that is not scored.
template <walker State>
class history_feed {
 public:
  explicit history_feed(const sequence& run) : run_{&run} {
    if constexpr (restarting<State>) restarts_ = run.beginnings();
  }

  /// Records the events before `time`, from the one at `next` on, and goes to that time.
  void skip_to(State& state, std::size_t& next, double time) {
    for (; next < run_->size() && run_->times()[next] < time; ++next) {
      skip(state, run_->times()[next]);
      state.record((*run_)[next]);
    }
    skip(state, time);
  }

 private:
  void skip(State& state, double time) {
    if constexpr (restarting<State>) {
      for (; passed_ < restarts_.size() && restarts_[passed_] <= time; ++passed_)
        state.restart(restarts_[passed_]);
    }
    state.skip(time);
  }

  const sequence* run_;
  std::vector<double> restarts_;
  std::size_t passed_ = 0;
};

/// Takes a state through a sequence to the end of its window. Each scored event is shown to
/// `visit` just before it is recorded.
template <walker State, std::invocable<const event&> Visit>
void walk(State& state, const sequence& run, Visit visit) {
  const auto move_to = [&](double time) {
    scores(state, time) ? state.advance(time) : state.skip(time);
  };
  history_feed<State> history{run};
  std::size_t next = faded_past::first_felt(run);
  for (const interval& piece : run.window().pieces()) {
    history.skip_to(state, next, piece.start);
    for (const std::size_t last = run.indices_in(piece).second; next < last; ++next) {
      const event current = run[next];
      move_to(current.time);
      if (scores(state, current.time) && covers(state, current)) visit(current);
      state.record(current);
    }
    move_to(piece.end);
  }
}

inline walk_plan plan_for(const sequence& run, bool gradient = false) {
  return {.start = run.beginning(),
          .end = run.window().end(),
          .gradient = gradient,
          .past = run.past(),
          .condensed = faded_past::condensed(run)};
}

/// The state at the end of a history's window, ready to go on until `end`.
template <process Process>
state_of<Process> state_after(const Process& model, const sequence& history, double end) {
  check_suits(model, history);
  auto state = model.start({.start = history.beginning(), .end = end, .past = history.past()});
  walk(state, history, [](const event& /*scored*/) {});
  return state;
}

/// The part of a data set that a model scores. It is the whole, unless the model's likelihood is
/// conditional on the first events; there may then be nothing left.
template <process Process>
std::optional<events> scored_part([[maybe_unused]] const Process& model, const events& data) {
  if constexpr (std::same_as<Process, any_process>) {
    if (!model.erased().conditional) return data;
  }
  if constexpr (conditioning<state_of<Process>>) {
    std::vector<sequence> kept;
    bool whole = true;
    for (const sequence& run : data.sequences()) {
      auto state = model.start(plan_for(run));
      history_feed<state_of<Process>> history{run};
      std::vector<interval> pieces;
      std::size_t next = 0;
      for (interval piece : run.window().pieces()) {
        history.skip_to(state, next, piece.start);
        for (const std::size_t last = run.indices_in(piece).second;
             next < last && !state.scores(run[next].time); ++next) {
          state.skip(run[next].time);
          state.record(run[next]);
          piece.start = std::nextafter(run[next].time, infinity);
        }
        if (piece.start <= piece.end && state.scores(piece.end)) pieces.push_back(piece);
      }
      whole = whole && std::ranges::equal(pieces, run.window().pieces(), {}, &interval::start,
                                          &interval::start);
      if (!pieces.empty()) kept.push_back(run.scored_in(std::move(pieces)));
    }
    if (whole) return data;
    if (kept.empty()) return {};
    return data.with(std::move(kept));
  } else {
    return data;
  }
}

template <process Process>
std::size_t scored_count([[maybe_unused]] const Process& model, const events& data) {
  const std::optional<events> part = scored_part(model, data);
  if (!part || !uses_locations(model)) return part ? part->scored_count() : 0;
  const auto state = model.start(plan_for(data.sequences()[0]));
  std::size_t count = 0;
  for (const sequence& run : part->sequences()) {
    for (std::size_t i = 0; i < run.size(); ++i)
      count += run.window().contains(run[i].time) && covers(state, run[i]) ? 1 : 0;
  }
  return count;
}

template <process_state State>
double total_compensator(State& state, std::size_t types) {
  double total = 0;
  for (std::size_t type = 0; type < types; ++type) total += state.compensator(type);
  return total;
}

}  // namespace stipple::detail
