#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/impl/process/walk.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple {

/// Simulates any process one event at a time, by Ogata's thinning. Where the process gives no
/// bound on its intensity, the wait is found by inverting the compensator instead, which is slower.
/// A copy goes on independently from the same past.
template <process Process>
class thinning {
 public:
  /// Starts with an empty past.
  thinning(Process model, const window& span)
      : model_{std::move(model)},
        state_{model_.start({.start = span.start(), .end = span.end()})},
        end_{span.end()} {}

  /// Goes on from the end of the history's window. Throws `argument_error` for an earlier `end`,
  /// and `data_error` for a history that does not suit the model.
  thinning(Process model, const sequence& history, double end)
      : model_{std::move(model)},
        state_{detail::state_after(model_, history, window{history.window().end(), end}.end())},
        end_{end} {}

  /// The next event, or nothing once the end is reached. Throws `argument_error` if the intensity
  /// passes the bound that the model gave.
  std::optional<event> next(random_engine& random) {
    while (state_.time() < end_) {
      const rate_bound bound = detail::bound_of(state_);
      const std::optional<std::size_t> type =
          std::isinf(bound.rate) ? invert(random) : propose(bound, random);
      if (!type) continue;
      event accepted{state_.time(), *type, detail::draw_mark(model_, random, *type)};
      detail::draw_place(state_, accepted, random);
      state_.record(accepted);
      return accepted;
    }
    return {};
  }

 private:
  [[nodiscard]] double after(double wait) const { return detail::later_by(state_.time(), wait); }

  double read_intensities() {
    double total = 0;
    for (std::size_t type = 0; type < cumulative_.size(); ++type)
      cumulative_[type] = total += state_.intensity(type);
    return total;
  }

  [[nodiscard]] std::optional<std::size_t> type_at(double level) const {
    const auto found = std::ranges::upper_bound(cumulative_, level);
    if (found == cumulative_.end()) return {};
    return found - cumulative_.begin();
  }

  std::optional<std::size_t> propose(const rate_bound& bound, random_engine& random) {
    const double limit = std::min(bound.until, end_);
    const double time =
        bound.rate > 0 ? after(random.exponential() / bound.rate) : detail::infinity;
    state_.skip(std::min(time, limit));
    if (time > limit) return {};
    const double total = read_intensities();
    if (!(total <= bound.rate * (1 + 1e-6))) {
      detail::fail("thinning: the intensity at time ", time, " is ", total, ", above its bound ",
                   bound.rate, "; bound(t, p) must cover the density at t and at every later age");
    }
    return type_at(random.uniform() * bound.rate);
  }

  std::optional<std::size_t> invert(random_engine& random) {
    const std::size_t types = cumulative_.size();
    state_.advance(state_.time());
    const double goal = detail::total_compensator(state_, types) + random.exponential();
    state_of<Process> trial = state_;
    const auto excess = [&](double wait) {
      trial = state_;
      trial.advance(std::min(state_.time() + wait, end_));
      return detail::total_compensator(trial, types) - goal;
    };
    const double left = end_ - state_.time();
    const double rate = read_intensities();
    const double wait = detail::positive_root(excess, rate > 0 ? 1 / rate : left, left);
    state_.advance(std::min(after(wait), end_));
    if (std::isinf(wait)) return {};
    const double total = read_intensities();
    return type_at(random.uniform() * total);
  }

  Process model_;
  state_of<Process> state_;
  double end_;
  std::vector<double> cumulative_ = std::vector<double>(model_.type_count());
};

}  // namespace stipple
