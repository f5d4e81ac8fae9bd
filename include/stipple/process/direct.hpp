#pragma once

#include <algorithm>
#include <optional>

#include <stipple/impl/process/walk.hpp>

namespace stipple {

/// Simulates a process whose state can draw the time of its next event, with no proposal lost.
/// A copy goes on independently from the same past.
template <direct_process Process>
class direct {
 public:
  /// Starts with an empty past.
  direct(const Process& model, const window& span)
      : state_{model.start({.start = span.start(), .end = span.end()})}, end_{span.end()} {}

  /// Goes on from the end of the history's window. Throws `argument_error` for an earlier `end`,
  /// and `data_error` for a history that does not suit the model.
  direct(const Process& model, const sequence& history, double end)
      : state_{detail::state_after(model, history, window{history.window().end(), end}.end())},
        end_{end} {}

  /// The next event, or nothing once the end is reached.
  std::optional<event> next(random_engine& random) {
    if (state_.time() >= end_) return {};
    const event drawn{state_.draw_time(random)};
    state_.skip(std::min(drawn.time, end_));
    if (drawn.time > end_) return {};
    state_.record(drawn);
    return drawn;
  }

 private:
  state_of<Process> state_;
  double end_;
};

}  // namespace stipple
