#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/numeric/discrete.hpp>
#include <stipple/process/walk.hpp>

namespace stipple {

/// The parent of a background event.
inline constexpr std::ptrdiff_t no_parent = -1;

namespace detail {

[[noreturn]] inline void fail_at_event_limit(std::size_t limit, double time, double end, bool explosive) {
  fail<limit_error>("the simulation passed its limit of ", limit, " events at time ", rounded(time),
                    " of ", rounded(end),
                    explosive ? ": the model is explosive (its spectral radius is 1 or more)" : "",
                    "; shorten the time or raise the limit on events");
}

/// The limit that was asked for, or the default for 0.
template <process Process>
std::size_t event_limit(const Process& model, std::size_t asked) {
  if (asked > 0) return asked;
  return is_explosive(model) ? 1'000'000 : 200'000'000;
}

}  // namespace detail

/// Simulates background events and their descendants, one event at a time and in time order, from
/// an empty past. The cost of an event depends on neither the number of types nor the kernel's
/// reach, and the kernel needs no bound.
template <cluster_process Process>
class cluster {
 public:
  /// `max_events` counts those drawn ahead too; 0 gives the default of `simulation_options`.
  cluster(Process model, const window& span, std::size_t max_events = 0)
      : model_{std::move(model)},
        offspring_{model_.offspring(span.end() - span.start())},
        end_{span.end()},
        limit_{detail::event_limit(model_, max_events)},
        bounds_(model_.type_count()),
        bounds_until_{span.start()},
        background_{.time = span.start()} {}

  /// Goes on from the end of the history's window. Children of the history have `no_parent`.
  cluster(Process model, const sequence& history, double end, random_engine& random, std::size_t max_events = 0)
      : cluster{std::move(model), window{history.beginning(), end}, max_events} {
    detail::check_suits(model_, history);
    bounds_until_ = background_.time = last_time_ = window{history.window().end(), end}.start();
    for (std::size_t i = 0; i < history.size() && history[i].time <= last_time_; ++i) draw_children(history[i], no_parent, random);
  }

  /// The next event, or nothing once the end is reached.
  std::optional<event> next(random_engine& random) {
    if (count_ == 0 && background_.time <= end_) draw_background(random);
    event current = background_;
    if (!waiting_.empty() && waiting_.front().time < background_.time) {
      std::ranges::pop_heap(waiting_, later);
      current = {waiting_.back().time, waiting_.back().type};
      parent_ = waiting_.back().parent;
      waiting_.pop_back();
    } else {
      if (background_.time > end_) return {};
      parent_ = no_parent;
      draw_background(random);
    }
    // A tie would cut a child off from its parent, so a delay lost in rounding is kept as one step.
    if (current.time <= last_time_) current.time = std::nextafter(last_time_, detail::infinity);
    if (current.time > end_) return {};
    last_time_ = current.time;
    current.mark = detail::draw_mark(model_, random);
    draw_children(current, static_cast<std::ptrdiff_t>(count_), random);
    ++count_;
    return current;
  }

  /// The position, among the events so far, of the last one's parent; or `no_parent`.
  [[nodiscard]] std::ptrdiff_t parent() const { return parent_; }

 private:
  struct child {
    double time;
    std::size_t type;
    std::ptrdiff_t parent;
  };
  static constexpr auto later = [](const child& a, const child& b) { return a.time > b.time; };

  void draw_children(const event& current, std::ptrdiff_t position, random_engine& random) {
    const std::size_t children = offspring_.draw_count(current, random);
    if (count_ + waiting_.size() >= limit_ || children > limit_) {
      detail::fail_at_event_limit(limit_, current.time, end_, detail::is_explosive(model_));
    }
    for (std::size_t i = 0; i < children; ++i) {
      const event born = offspring_.draw_child(current, random);
      if (born.time > end_ || (position == no_parent && born.time < last_time_)) continue;
      waiting_.push_back({born.time, born.type, position});
      std::ranges::push_heap(waiting_, later);
    }
  }

  void draw_background(random_engine& random) {
    auto& [time, type, mark] = background_;
    while (true) {
      time = types_.total() > 0 ? time + random.exponential() / types_.total() : detail::infinity;
      if (time > bounds_until_) {
        if (bounds_until_ >= end_) break;
        time = bounds_until_;
        renew_bounds(time);
        continue;
      }
      type = types_.draw(random);
      const double rate = model_.baseline().rate(type, time);
      if (rate >= bounds_[type] || random.uniform() * bounds_[type] < rate) return;
    }
    time = detail::infinity;
  }

  void renew_bounds(double time) {
    bounds_until_ = end_;
    for (std::size_t type = 0; type < bounds_.size(); ++type) {
      const rate_bound bound = model_.baseline().bound(type, time);
      bounds_[type] = bound.rate;
      bounds_until_ = std::min(bounds_until_, bound.until);
    }
    types_ = detail::alias_table{bounds_};
  }

  Process model_;
  decltype(std::declval<const Process&>().offspring(1.0)) offspring_;
  double end_;
  std::size_t limit_;
  std::vector<double> bounds_;
  double bounds_until_;
  detail::alias_table types_;
  event background_;
  std::vector<child> waiting_;  // A heap, earliest first.
  double last_time_ = -detail::infinity;
  std::size_t count_ = 0;
  std::ptrdiff_t parent_ = no_parent;
};

}  // namespace stipple
