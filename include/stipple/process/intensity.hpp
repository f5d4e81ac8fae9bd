#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include <Eigen/Core>

#include <stipple/process/walk.hpp>

namespace stipple {

/// The intensity of a process as its events arrive. Neither an event nor a question costs more as
/// the past grows, and asking about a later time does not move the clock.
template <process Process>
class intensity {
 public:
  /// Starts with an empty past.
  explicit intensity(const Process& model, double start = 0)
      : types_{model.type_count()},
        state_{model.start({.start = detail::checked("intensity: start", domain::real, start)})} {}

  /// Starts at the end of the history's window.
  intensity(const Process& model, const sequence& history)
      : types_{model.type_count()}, state_{detail::state_after(model, history, detail::infinity)} {}

  /// The time of the last event, or of the start.
  [[nodiscard]] double time() const { return state_.time(); }

  void add(const event& next) {
    check(next.time, next.type);
    detail::checked("intensity: the mark", domain::real, next.mark);
    state_.advance(next.time);
    state_.record(next);
  }

  /// Events at `time` itself do not count.
  [[nodiscard]] double at(double time, std::size_t type = 0) const {
    return ahead(time, type).intensity(type);
  }

  /// The integral of the intensity over the observed time up to `time`.
  [[nodiscard]] double compensator(double time, std::size_t type = 0) const {
    return ahead(time, type).compensator(type);
  }

 private:
  void check(double time, std::size_t type) const {
    if (!(time >= state_.time()) || std::isinf(time)) {
      detail::fail("intensity: the time must be finite and not before ", state_.time(), ", got ",
                   time);
    }
    if (type >= types_) {
      detail::fail("intensity: got type ", type, ", but the model has ",
                   detail::counted(types_, "type"));
    }
  }

  [[nodiscard]] state_of<Process> ahead(double time, std::size_t type) const {
    check(time, type);
    state_of<Process> copy = state_;
    copy.advance(time);
    return copy;
  }

  std::size_t types_;
  state_of<Process> state_;
};

/// The intensity at any times, in any order: a row for each time and a column for each type.
/// Every strictly earlier event counts, whatever the window.
template <process Process, number_range Times = std::vector<double>>
Eigen::MatrixXd intensity_at(const Process& model, const sequence& run, const Times& times) {
  detail::check_suits(model, run);
  const std::vector<double> asked(std::begin(times), std::end(times));
  for (const double time : asked) detail::checked("intensity_at: a time", domain::real, time);
  Eigen::MatrixXd result(asked.size(), model.type_count());
  if (asked.empty()) return result;
  std::vector<std::size_t> order(asked.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t row) { return asked[row]; });

  auto state = model.start(
      {.start = std::min(run.beginning(), asked[order.front()]), .end = asked[order.back()]});
  std::size_t next = 0;
  for (const std::size_t row : order) {
    for (; next < run.size() && run[next].time < asked[row]; ++next) {
      state.skip(run[next].time);
      state.record(run[next]);
    }
    state.skip(asked[row]);
    for (std::size_t type = 0; type < model.type_count(); ++type)
      result(row, type) = state.intensity(type);
  }
  return result;
}

}  // namespace stipple
