#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/core/cycle_clock.hpp>
#include <stipple/core/parameter.hpp>

namespace stipple::detail {

/// Pieces of time between edges. They repeat if there is a period; if not, the first and the last
/// go on for ever. With an axis, a cycle goes by its clock.
class step_grid {
 public:
  struct place {
    std::size_t piece = 0;
    double until = infinity;
    /// Where the cycle began; 0 without a period.
    double origin = 0;
    /// When the clock is next put forward or back.
    double steady_until = infinity;
  };

  step_grid(std::vector<double> edges, std::optional<double> period,
            const std::optional<time_axis>& axis = {})
      : edges_{std::move(edges)}, period_{period}, clock_{period, axis} {
    if (edges_.size() < 2) fail("baseline: pieces need at least 2 edges, got ", edges_.size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      checked(concat("baseline: edge ", i), domain::real, edges_[i]);
      if (i > 0 && edges_[i] <= edges_[i - 1])
        fail("baseline: the edges must rise, but ", edges_[i], " follows ", edges_[i - 1]);
    }
    if (period && (edges_.front() != 0 || edges_.back() != *period)) {
      fail("baseline: the edges must run from 0 to the period, ", *period, ", but run from ",
           edges_.front(), " to ", edges_.back());
    }
  }

  [[nodiscard]] std::size_t size() const { return edges_.size() - 1; }
  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  [[nodiscard]] std::optional<double> period() const { return period_; }
  /// Nothing unless the cycle goes by a clock.
  [[nodiscard]] std::optional<time_axis> axis() const { return clock_.axis(); }

  /// `until` is later than `time`, and lies in a later piece however it was rounded.
  [[nodiscard]] place at(double time) const {
    double origin = 0;
    double end = infinity;
    const cycle_clock::stretch steady = clock_.at(time);
    if (period_) {
      // As a fused product, so that no compiler can round it differently in two places.
      const auto start_of = [&](double cycle) { return std::fma(cycle, *period_, -steady.shift); };
      double cycle = std::floor((time + steady.shift) / *period_);
      if (start_of(cycle) > time) --cycle;
      if (start_of(cycle + 1) <= time) ++cycle;
      origin = start_of(cycle);
      end = start_of(cycle + 1);
      if (!(end > time)) fail("baseline: the period ", *period_, " is lost in the time ", time);
    }
    const auto next = std::partition_point(edges_.begin() + 1, edges_.end() - 1,
                                           [&](double edge) { return origin + edge <= time; });
    const std::size_t piece = next - edges_.begin() - 1;
    if (piece + 1 < size()) end = std::min(origin + *next, end);
    return {piece, std::min(end, steady.until), origin, steady.until};
  }

  /// Calls visit(piece, length) so that the lengths add up to each piece's time in [from, to].
  template <std::invocable<std::size_t, double> Visit>
  void for_each_exposure(double from, double to, Visit visit) const {
    while (from < to) {
      const double until = std::min(clock_.at(from).until, to);
      visit_steady(from, until, visit);
      from = until;
    }
  }

 private:
  template <class Visit>
  void visit_steady(double from, double to, Visit& visit) const {
    if (period_ && to - from > *period_) {
      const double cycles = std::floor((to - from) / *period_);
      for (std::size_t i = 0; i < size(); ++i) visit(i, cycles * (edges_[i + 1] - edges_[i]));
      from += cycles * *period_;
    }
    while (from < to) {
      const place here = at(from);
      visit(here.piece, std::min(here.until, to) - from);
      from = here.until;
    }
  }

  std::vector<double> edges_;
  std::optional<double> period_;
  cycle_clock clock_;
};

}  // namespace stipple::detail
