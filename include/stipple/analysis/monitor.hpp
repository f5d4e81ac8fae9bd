#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/impl/process/walk.hpp>

namespace stipple {

/// For a `stipple::monitor`.
struct monitor_options {
  /// While the events follow the model, at least so many come between two alarms, on average.
  double events_per_false_alarm = 10'000;
  /// Without a history, when the watch begins.
  double start = 0;
};

/// How the events seem to have left the model.
enum class departure {
  more_events,   ///< The rate has risen.
  fewer_events,  ///< It has fallen.
  burstier,      ///< Short gaps are more common.
  more_regular   ///< They are rarer.
};

/// A sign that the events have stopped following the model.
struct change_alarm {
  double time = 0;  ///< When it was raised.
  /// When the change most likely began.
  double since = 0;
  departure kind = departure::more_events;  ///< The change that explains it best.
  /// The one type whose rate changed, if that explains it best.
  std::optional<std::size_t> type{};
};

/// Watches events as they arrive, and signals when they stop following a model. It keeps the
/// model's state, and a few numbers for each type.
///
/// This is the procedure of Shiryaev and Roberts, for a mixture of changes to the intensity: by a
/// factor, for all types or one, or by a factor just after an event and the opposite later. Under
/// the model the statistic less the number of events is a martingale, which bounds the false
/// alarms.
template <process Process>
class monitor {
 public:
  /// Starts with an empty past. Throws `argument_error` unless `events_per_false_alarm` is from 2
  /// to 1e100.
  explicit monitor(const Process& model, const monitor_options& options = {})
      : monitor{
            model.start({.start = detail::checked("monitor: start", domain::real, options.start)}),
            model.type_count(), options} {}

  /// Starts at the end of the history's window.
  monitor(const Process& model, const sequence& history, const monitor_options& options = {})
      : monitor{detail::state_after(model, history, detail::infinity), model.type_count(),
                options} {}

  /// That of the last event or wait, or of the start.
  [[nodiscard]] double time() const { return state_.time(); }

  /// At that time, before any event at it takes effect.
  [[nodiscard]] double intensity(std::size_t type) { return state_.intensity(type); }

  /// The statistic as a share of its threshold. It starts again after an alarm.
  [[nodiscard]] double level() const {
    double total = 0;
    for (const change& each : changes_) total += each.weight * each.sum;
    return total / threshold_;
  }

  /// Says that no event came up to this time, which can be an alarm too. Throws `argument_error`
  /// for a time that goes back or is not finite.
  std::optional<change_alarm> wait_until(double time) {
    move_to(time);
    return verdict();
  }

  /// Takes the next event, and gives any alarm. Throws as `wait_until` does, and for an unknown
  /// type or a mark that is not finite.
  std::optional<change_alarm> add(const event& next) {
    if (next.type >= compensators_.size())
      detail::fail("monitor: got type ", next.type, ", but the model has ",
                   detail::counted(compensators_.size(), "type"));
    detail::checked("monitor: the mark", domain::real, next.mark);
    move_to(next.time);
    const bool scored = detail::scores(state_, next.time) && detail::covers(state_, next);
    state_.record(next);
    if (!scored) return verdict();
    for (change& each : changes_) {
      if (each.type.value_or(next.type) == next.type)
        each.scale(gap_ < short_gap ? each.early : each.late);
    }
    gap_ = 0;
    if (level() >= 1) return verdict();
    for (change& each : changes_) each.allow_start(next.time);
    return {};
  }

 private:
  /// In the time of the model's compensator, where gaps have a mean of 1.
  static constexpr double short_gap = 0.25;

  struct change {
    departure kind;
    std::optional<std::size_t> type;
    /// The factors on the intensity within a short gap of the last event, and after it.
    double early;
    double late;
    double weight;
    /// The likelihood ratios over all times at which it could have begun: their sum, and the best.
    double sum = 0;
    double best = 0;
    double since = 0;

    void scale(double factor) {
      sum *= factor;
      best *= factor;
    }
    void allow_start(double time) {
      ++sum;
      if (best < 1) since = time;
      best = std::max(best, 1.0);
    }
  };

  monitor(state_of<Process> state, std::size_t types, const monitor_options& options)
      : state_{std::move(state)},
        threshold_{options.events_per_false_alarm + 1},
        compensators_(types),
        steps_(types) {
    if (!(threshold_ >= 3 && threshold_ <= 1e100))
      detail::fail("monitor: events_per_false_alarm must be from 2 to 1e100, got ",
                   options.events_per_false_alarm);
    for (std::size_t type = 0; type < types; ++type) compensators_[type] = state_.compensator(type);
    for (const double factor : {1.0 / 3, 0.6, 0.8, 1.25, 1.7, 3.0}) {
      const departure kind = factor > 1 ? departure::more_events : departure::fewer_events;
      changes_.push_back({kind, {}, factor, factor, 1});
      for (std::size_t type = 0; types > 1 && type < types; ++type)
        changes_.push_back({kind, type, factor, factor, 1 / static_cast<double>(types)});
    }
    for (const double factor : {0.25, 0.6, 1.5, 2.5}) {
      // The later factor keeps the mean gap at 1.
      const double reached = std::exp(-factor * short_gap);
      changes_.push_back({factor > 1 ? departure::burstier : departure::more_regular,
                          {},
                          factor,
                          reached / (1 - (1 - reached) / factor),
                          1});
    }
    double whole = 0;
    for (const change& each : changes_) whole += each.weight;
    for (change& each : changes_) {
      each.weight /= whole;
      each.allow_start(state_.time());
    }
  }

  void move_to(double time) {
    if (!(time >= state_.time()) || std::isinf(time))
      detail::fail("monitor: the time must be finite and not before ", state_.time(), ", got ",
                   time);
    detail::scores(state_, time) ? state_.advance(time) : state_.skip(time);
    double total = 0;
    for (std::size_t type = 0; type < steps_.size(); ++type) {
      const double now = state_.compensator(type);
      total += steps_[type] = std::max(now - std::exchange(compensators_[type], now), 0.0);
    }
    const double early = std::clamp(short_gap - gap_, 0.0, total);
    gap_ += total;
    for (change& each : changes_) {
      const double excess = each.type
                                ? (each.late - 1) * steps_[*each.type]
                                : (each.early - 1) * early + (each.late - 1) * (total - early);
      // The cap keeps a long silence from overflowing; it is far past any threshold.
      each.scale(std::exp(std::min(-excess, 400.0)));
    }
  }

  std::optional<change_alarm> verdict() {
    if (level() < 1) return {};
    const change top = *std::ranges::max_element(
        changes_, {}, [](const change& each) { return each.weight * each.sum; });
    for (change& each : changes_) {
      each.sum = each.best = 0;
      each.allow_start(state_.time());
    }
    return change_alarm{state_.time(), top.since, top.kind, top.type};
  }

  state_of<Process> state_;
  double threshold_;
  std::vector<double> compensators_;
  std::vector<double> steps_;
  std::vector<change> changes_;
  double gap_ = 0;
};

}  // namespace stipple
