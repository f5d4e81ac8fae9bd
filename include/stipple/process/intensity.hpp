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

namespace detail {

/// A row for each time, in any order, which fill(state, row's cells) writes with the state at that
/// time.
template <process Process, number_range Times, class Fill>
Eigen::MatrixXd rows_at(const Process& model, const sequence& run, const Times& times,
                        std::size_t columns, Fill fill) {
  check_suits(model, run);
  const std::vector<double> asked(std::begin(times), std::end(times));
  for (const double time : asked) checked("a time to read the model at", domain::real, time);
  Eigen::MatrixXd result(asked.size(), columns);
  if (asked.empty()) return result;

  std::vector<std::size_t> order(asked.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t row) { return asked[row]; });
  auto state = model.start(
      {.start = std::min(run.beginning(), asked[order.front()]), .end = asked[order.back()]});
  history_feed<state_of<Process>> history{run};
  std::vector<double> cells(columns);
  std::size_t next = 0;
  for (const std::size_t row : order) {
    history.skip_to(state, next, asked[row]);
    fill(state, cells);
    for (std::size_t column = 0; column < columns; ++column) result(row, column) = cells[column];
  }
  return result;
}

}  // namespace detail

/// The intensity at any times, in any order: a row for each time and a column for each type.
/// Every strictly earlier event counts, whatever the window.
template <process Process, number_range Times = std::vector<double>>
Eigen::MatrixXd intensity_at(const Process& model, const sequence& run, const Times& times) {
  return detail::rows_at(model, run, times, model.type_count(),
                         [](state_of<Process>& state, std::vector<double>& cells) {
                           for (std::size_t type = 0; type < cells.size(); ++type)
                             cells[type] = state.intensity(type);
                         });
}

}  // namespace stipple
