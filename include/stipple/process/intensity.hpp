#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/hawkes/exponential_feed.hpp>
#include <stipple/impl/process/walk.hpp>

namespace stipple {

/// The intensity of a process as its events arrive. Neither an event nor a question costs more as
/// the past grows, and asking about a later time does not move the clock. A Hawkes or an MTD model
/// in time allocates nothing once it is under way.
template <process Process>
class intensity {
 public:
  /// Starts with an empty past. Throws `argument_error` for a start that is not finite.
  explicit intensity(const Process& model, double start = 0)
      : intensity{model,
                  sequence{event_columns{},
                           window{detail::checked("intensity: start", domain::real, start), start}},
                  model.start({.start = start})} {}

  /// Starts at the end of the history's window. Throws `data_error` for events that do not suit the
  /// model.
  intensity(const Process& model, const sequence& history)
      : intensity{model, history, detail::state_after(model, history, detail::infinity)} {}

  /// The time of the last event, or of the start.
  [[nodiscard]] double time() const { return time_; }

  /// Takes the next event. Throws `argument_error` for a time before `time()`, an unknown type, or
  /// a time or mark that is not finite.
  void add(const event& next) {
    check(next.time, next.type);
    if (!std::isfinite(next.mark)) detail::checked("intensity: the mark", domain::real, next.mark);
    time_ = next.time;
    if (feed_) return feed_->record(next);
    state_.advance(next.time);
    state_.record(next);
    ahead_is_current_ = false;
  }

  /// Events at `time` itself do not count. Throws `argument_error` for a time before `time()` or an
  /// unknown type.
  [[nodiscard]] double at(double time, std::size_t type = 0) {
    check(time, type);
    if constexpr (may_feed) {
      if (feed_) return model_.baseline().rate(type, time) + feed_->density(time, type);
    }
    return ahead(time).intensity(type);
  }

  /// The integral of the intensity over the observed time up to `time`. Throws as `at` does.
  [[nodiscard]] double compensator(double time, std::size_t type = 0) {
    check(time, type);
    if constexpr (may_feed) {
      if (feed_)
        return offsets_[type] + model_.baseline().integral(type, state_.time(), time) +
               feed_->integral(time, type);
    }
    return ahead(time).compensator(type);
  }

 private:
  static constexpr bool may_feed = requires { requires state_of<Process>::exact; };

  intensity(const Process& model, [[maybe_unused]] const sequence& history, state_of<Process> state)
      : model_{model},
        types_{model.type_count()},
        state_{std::move(state)},
        ahead_{state_},
        time_{state_.time()} {
    if constexpr (may_feed) {
      const auto& inside = model.triggering();
      if (!model.linear() || !inside->plain_exponential || inside->laws.size() != 1) return;
      // The density of an exponential at 0 is its rate.
      feed_.emplace(inside->ratios, inside->laws[0]->density(0), history.beginning());
      for (std::size_t i = 0; i < history.size() && history[i].time <= time_; ++i)
        feed_->record(history[i]);
      for (std::size_t type = 0; type < types_; ++type)
        offsets_.push_back(state_.compensator(type) - feed_->integral(time_, type));
    }
  }

  void check(double time, std::size_t type) const {
    if (!(time >= time_) || std::isinf(time)) {
      detail::fail("intensity: the time must be finite and not before ", time_, ", got ", time);
    }
    if (type >= types_) refuse_type(type);
  }

  [[gnu::noinline]] void refuse_type(std::size_t type) const {
    detail::fail("intensity: got type ", type, ", but the model has ",
                 detail::counted(types_, "type"));
  }

  /// A copy keeps its storage, and serves all questions about one time.
  state_of<Process>& ahead(double time) {
    if (time == time_) return state_;
    if (!ahead_is_current_ || ahead_.time() != time) {
      ahead_ = state_;
      ahead_.advance(time);
      ahead_is_current_ = true;
    }
    return ahead_;
  }

  Process model_;
  std::size_t types_;
  state_of<Process> state_;  // With a feed, it stays at the start.
  state_of<Process> ahead_;
  bool ahead_is_current_ = false;
  double time_;
  std::optional<detail::exponential_feed> feed_;
  std::vector<double> offsets_;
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

/// The intensity at any times, in any order: a row for each time and a column for each type. Every
/// strictly earlier event counts, whatever the window. Throws `argument_error` for a time that is
/// not finite, and `data_error` for events that do not suit the model.
template <process Process, number_range Times = std::vector<double>>
Eigen::MatrixXd intensity_at(const Process& model, const sequence& run, const Times& times) {
  return detail::rows_at(model, run, times, model.type_count(),
                         [](state_of<Process>& state, std::vector<double>& cells) {
                           for (std::size_t type = 0; type < cells.size(); ++type)
                             cells[type] = state.intensity(type);
                         });
}

}  // namespace stipple
