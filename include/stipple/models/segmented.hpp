#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/step_grid.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple {

namespace detail {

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

}  // namespace detail

/// A process that changes at given times. In each segment the intensity is that of the segment's
/// own Hawkes model, applied to all earlier events, whichever segment they fell in.
///
/// On a line there is one more segment than there are cuts, and the outer ones go on for ever. With
/// a period, each cut starts a segment, and the last runs round to the first cut. With an axis too,
/// the cycle goes by its clock, as that of a `piecewise_baseline` does.
class segmented_hawkes {
 public:
  segmented_hawkes(std::vector<any_hawkes> segments, std::vector<double> cuts,
                   std::optional<double> period = {}, const std::optional<time_axis>& axis = {})
      : segments_{std::move(segments)},
        cuts_{std::move(cuts)},
        period_{period},
        clock_{std::make_shared<const detail::segment_clock>(cuts_, period, axis)} {
    if (segments_.size() != clock_->count())
      detail::fail(detail::counted(cuts_.size(), "cut"), period ? " on a cycle" : "",
                   " must go with ", detail::counted(clock_->count(), "segment"), ", got ",
                   segments_.size());
    for (const any_hawkes& each : segments_) {
      if (each.type_names() != type_names())
        detail::fail("all segments must have the same types, got ", detail::listed(type_names()),
                     " and ", detail::listed(each.type_names()));
      if (each.marked()) detail::fail("a segment cannot use marks");
    }
  }

  [[nodiscard]] const std::vector<any_hawkes>& segments() const { return segments_; }
  [[nodiscard]] const std::vector<double>& cuts() const { return cuts_; }
  [[nodiscard]] std::optional<double> period() const { return period_; }
  /// Nothing unless the cycle goes by a clock.
  [[nodiscard]] std::optional<time_axis> axis() const { return clock_->axis(); }
  [[nodiscard]] std::size_t segment_at(double time) const {
    return clock_->at(detail::checked("the time", domain::real, time)).piece;
  }

  [[nodiscard]] std::size_t type_count() const { return segments_[0].type_count(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const {
    return segments_[0].type_names();
  }
  /// The largest of any segment.
  [[nodiscard]] double spectral_radius() const {
    double largest = 0;
    for (const any_hawkes& each : segments_) largest = std::max(largest, each.spectral_radius());
    return largest;
  }

  /// Those of each segment in turn, with its number first in the index: "branching[2:a->b]".
  [[nodiscard]] std::vector<model_parameter> parameters() const {
    std::vector<model_parameter> all;
    for (std::size_t k = 0; k < segments_.size(); ++k) {
      for (model_parameter each : segments_[k].parameters()) {
        each.index = detail::concat(k + 1, each.index.empty() ? "" : ":", each.index);
        all.push_back(std::move(each));
      }
    }
    return all;
  }

  [[nodiscard]] Eigen::VectorXd values() const {
    Eigen::VectorXd all(parameters().size());
    for (double* next = all.data(); const any_hawkes& each : segments_)
      next = std::ranges::copy(detail::as_span(each.values()), next).out;
    return all;
  }

  [[nodiscard]] segmented_hawkes with_values(const Eigen::VectorXd& values) const {
    detail::check_values(parameters(), detail::as_span(values));
    segmented_hawkes result = *this;
    for (const double* next = values.data(); any_hawkes & each : result.segments_) {
      Eigen::VectorXd own(each.parameters().size());
      next = std::ranges::copy_n(next, own.size(), own.data()).in;
      each = each.with_values(own);
    }
    return result;
  }

  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }

  [[nodiscard]] detail::segmented_state start(const walk_plan& plan) const {
    return {clock_, segments_, plan};
  }

 private:
  std::vector<any_hawkes> segments_;
  std::vector<double> cuts_;
  std::optional<double> period_;
  std::shared_ptr<const detail::segment_clock> clock_;
};

}  // namespace stipple
