#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/baselines/step_grid.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

/// Which segment holds at each time.
class segment_clock {
 public:
  segment_clock(const std::vector<double>& cuts, std::optional<double> period,
                const std::optional<time_axis>& axis)
      : grid_{edges_for(cuts, period), period, axis},
        count_{period ? std::max<std::size_t>(cuts.size(), 1) : cuts.size() + 1} {}

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::optional<time_axis> axis() const { return grid_.axis(); }

  /// The piece is the segment.
  [[nodiscard]] step_grid::place at(double time) const {
    step_grid::place here = grid_.at(time);
    // On a cycle, the time before the first cut belongs to the last segment.
    if (grid_.size() > count_) here.piece = (here.piece + count_ - 1) % count_;
    return here;
  }

  /// The parts of a window that lie in a segment. An event at a cut belongs to the later one.
  [[nodiscard]] std::vector<interval> pieces_in(const window& observed, std::size_t segment) const {
    std::vector<interval> found;
    for (const interval& piece : observed.pieces()) {
      for (double from = piece.start; from <= piece.end;) {
        const step_grid::place here = at(from);
        if (here.piece == segment)
          found.push_back({from, std::min(piece.end, std::nextafter(here.until, from))});
        from = here.until;
      }
    }
    return found;
  }

 private:
  static std::vector<double> edges_for(std::vector<double> cuts, std::optional<double> period) {
    for (std::size_t k = 0; k < cuts.size(); ++k) {
      checked("a cut", domain::real, cuts[k]);
      if (k > 0 && cuts[k] <= cuts[k - 1])
        fail("the cuts must rise, but ", cuts[k], " follows ", cuts[k - 1]);
    }
    if (!period) {
      cuts.insert(cuts.begin(), std::numeric_limits<double>::lowest());
      cuts.push_back(std::numeric_limits<double>::max());
      return cuts;
    }
    checked("the period", domain::positive, *period);
    if (cuts.size() == 1) fail("one cut does not divide a cycle; give none, or two or more");
    if (!cuts.empty() && (cuts.front() < 0 || cuts.back() >= *period))
      fail("on a cycle, the cuts must be at least 0 and below the period, ", *period);
    if (cuts.empty() || cuts.front() > 0) cuts.insert(cuts.begin(), 0);
    cuts.push_back(*period);
    return cuts;
  }

  step_grid grid_;
  std::size_t count_;
};

/// Every segment's state hears of every event; only the present one observes time.
class segmented_state {
 public:
  segmented_state(std::shared_ptr<const segment_clock> clock,
                  const std::vector<any_hawkes>& segments, const walk_plan& plan)
      : clock_{std::move(clock)}, here_{clock_->at(plan.start)} {
    for (const any_hawkes& each : segments) states_.push_back(each.start({plan.start, plan.end}));
  }

  [[nodiscard]] double time() const { return states_[here_.piece].time(); }
  void advance(double time) { move_to(time, true); }
  void skip(double time) { move_to(time, false); }

  void record(const event& next) {
    for (auto& state : states_) {
      if (&state != &present()) state.skip(time());
      state.record(next);
    }
  }

  double intensity(std::size_t type) { return present().intensity(type); }
  double score(const event& next) { return present().score(next); }

  double compensator(std::size_t type) {
    double total = 0;
    for (auto& state : states_) total += state.compensator(type);
    return total;
  }

  rate_bound bound() {
    const rate_bound own = present().bound();
    return {own.rate, std::min(own.until, here_.until)};
  }

 private:
  state_of<any_hawkes>& present() { return states_[here_.piece]; }

  void move_to(double time, bool observed) {
    while (here_.until <= time) {
      const double cut = observed ? here_.until : time;
      if (observed) present().advance(cut);
      here_ = clock_->at(cut);
      present().skip(cut);
    }
    observed ? present().advance(time) : present().skip(time);
  }

  std::shared_ptr<const segment_clock> clock_;
  step_grid::place here_;
  std::vector<state_of<any_hawkes>> states_;
};

}  // namespace stipple::detail
