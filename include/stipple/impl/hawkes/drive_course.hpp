#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/impl/hawkes/effect_curve.hpp>
#include <stipple/links/any.hpp>
#include <stipple/numeric/adaptive_quadrature.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple::detail {

/// From `start` on, counted from the beginning of a course, the drive has one sign.
struct signed_stretch {
  double start = 0;
  bool positive = true;
};

/// One type's drive, which is its intensity before the link, over a time without an event or a jump
/// of the baseline.
template <baseline Baseline>
class drive_course {
 public:
  drive_course(const Baseline& background, effect_curve& effect, std::size_t type, interval span)
      : background_{&background},
        effect_{&effect},
        type_{type},
        span_{span},
        stepwise_{is_stepwise(background)},
        level_{background.rate(type, span.start)} {}

  [[nodiscard]] double at(double wait) const {
    return effect_->at(wait) + (stepwise_ ? level_ : background_->rate(type_, span_.start + wait));
  }

  void find_stretches(std::vector<signed_stretch>& found) const {
    found.clear();
    const double length = span_.end - span_.start;
    examine({0, length}, at(0), at(length), found);
  }

  /// Calls visit(wait, weight, reading) for the nodes that integrate the link's bend.
  template <class Visit>
  void for_each_bend_node(const any_link& link, const std::vector<signed_stretch>& stretches,
                          Visit visit) const {
    const std::vector<double> landmarks = effect_->landmarks();
    for (std::size_t i = 0; i < stretches.size(); ++i) {
      const auto read = [&](std::span<const double> waits, link_reading* out) {
        std::array<double, most_new_nodes> drives;
        for (std::size_t k = 0; k < waits.size(); ++k) drives[k] = at(waits[k]);
        read_bends(link, {drives.data(), waits.size()}, stretches[i].positive, out);
      };
      double from = stretches[i].start;
      const double to = i + 1 < stretches.size() ? stretches[i + 1].start : span_.end - span_.start;
      for (const double cut : landmarks) {
        if (cut <= from || cut >= to) continue;
        for_each_adaptive_node<link_reading>(from, cut, read, visit);
        from = cut;
      }
      for_each_adaptive_node<link_reading>(from, to, read, visit);
    }
  }

 private:
  /// Halves the cells whose sign is open, until they are monotone or too small to matter: a pair of
  /// roots that hides in a cell costs the cube of its width.
  void examine(interval cell, double first, double last, std::vector<signed_stretch>& found) const {
    const auto begin = [&](double start, bool positive) {
      if (found.empty() || found.back().positive != positive) found.push_back({start, positive});
    };
    const auto [values, monotone] = bounds_on(cell);
    const auto [lowest, highest] = values;
    const double width = cell.end - cell.start;
    if (lowest >= 0 || highest < 0) return begin(cell.start, lowest >= 0);
    if (width <= 1e-16 * (std::abs(span_.start) + cell.end) || width < 1e-200)
      return begin(cell.start, !(last < 0));

    const double spread = highest - lowest;
    if (std::isfinite(spread) && (monotone || spread * width < 1e-7)) {
      begin(cell.start, first >= 0);
      if ((first >= 0) == (last >= 0)) return;
      const auto rising = [&](double wait) { return first < 0 ? at(wait) : -at(wait); };
      return begin(root_between(rising, cell.start, cell.end), last >= 0);
    }
    // A drive that overflows has no sign to find.
    if (!std::isfinite(last)) return begin(cell.start, !(last < 0));
    const double middle = cell.start + width / 2;
    const double between = at(middle);
    examine({cell.start, middle}, first, between, found);
    examine({middle, cell.end}, between, last, found);
  }

  [[nodiscard]] effect_curve::bounds bounds_on(interval cell) const {
    const auto [effect, monotone] = effect_->examine(cell.start, cell.end);
    const value_range level =
        stepwise_ ? value_range{level_, level_}
                  : range_of(*background_, type_, span_.start + cell.start, span_.start + cell.end);
    return {{level.lowest + effect.lowest, level.highest + effect.highest}, monotone && stepwise_};
  }

  const Baseline* background_;
  effect_curve* effect_;
  std::size_t type_;
  interval span_;
  bool stepwise_;
  double level_;
};

}  // namespace stipple::detail
