#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>

#include <stipple/links/any.hpp>
#include <stipple/numeric/adaptive_quadrature.hpp>

namespace stipple::detail {

/// level + sum of heights[k] * exp(-rates[k] * wait), for two terms. It has one turning point at
/// most, and so two roots.
struct two_rate_drive {
  double level;
  std::array<double, 2> heights;
  std::array<double, 2> rates;

  /// A wait, with the exponentials there.
  struct moment {
    double wait;
    std::array<double, 2> decays;
  };

  /// What the drive's integral over a stretch exceeds the intensity's by, and the derivatives of
  /// that by the level, the heights, the rates (each over its height) and the link's scale.
  struct excess {
    double value = 0;
    double by_level = 0;
    std::array<double, 2> by_height{};
    std::array<double, 2> by_rate{};
    double by_scale = 0;
  };

  [[nodiscard]] moment after(double wait) const {
    const double second = std::exp(-rates[1] * wait);
    return {wait, {rates[0] == rates[1] ? second : std::exp(-rates[0] * wait), second}};
  }

  /// Where the intensity is zero.
  [[nodiscard]] excess whole(const moment& from, const moment& to) const {
    excess sums{.value = level * (to.wait - from.wait), .by_level = to.wait - from.wait};
    for (std::size_t k = 0; k < 2; ++k) {
      sums.by_height[k] = (from.decays[k] - to.decays[k]) / rates[k];
      sums.by_rate[k] =
          (to.wait * to.decays[k] - from.wait * from.decays[k] - sums.by_height[k]) / rates[k];
      sums.value += heights[k] * sums.by_height[k];
    }
    return sums;
  }

  /// Calls visit(excess) for the parts of [first, last] where the intensity is not the drive.
  template <class Visit>
  void for_each_excess(const any_link& link, const moment& first, const moment& last,
                       Visit visit) const {
    double done = first.wait;
    for_each_negative(first, last, [&](const moment& from, const moment& to) {
      visit(whole(from, to));
      if (!link.is_curved()) return;
      visit(bend(link, done, from.wait, true));
      visit(bend(link, from.wait, done = to.wait, false));
    });
    if (link.is_curved()) visit(bend(link, done, last.wait, true));
  }

 private:
  /// Of any order, by the wait.
  [[nodiscard]] double derivative(int order, const moment& at) const {
    std::array<double, 2> terms{heights[0] * at.decays[0], heights[1] * at.decays[1]};
    for (int i = 0; i < order; ++i) terms = {-rates[0] * terms[0], -rates[1] * terms[1]};
    return (order == 0 ? level : 0) + terms[0] + terms[1];
  }
  [[nodiscard]] double value(const moment& at) const { return derivative(0, at); }

  template <class Visit>
  void for_each_negative(moment first, const moment& last, Visit visit) const {
    if (heights[0] * heights[1] < 0 && derivative(1, first) * derivative(1, last) <= 0) {
      const double turn =
          std::log(-heights[1] * rates[1] / (heights[0] * rates[0])) / (rates[1] - rates[0]);
      if (turn > first.wait && turn < last.wait) {
        const moment middle = after(turn);
        visit_monotone(std::exchange(first, middle), middle, visit);
      }
    }
    visit_monotone(first, last, visit);
  }

  template <class Visit>
  void visit_monotone(const moment& first, const moment& last, Visit& visit) const {
    const bool starts_below = value(first) < 0;
    // At level 0 a drive that has died away is still on the side that it came from.
    const bool ends_below = value(last) < 0 || (starts_below && value(last) == 0);
    if (!starts_below && !ends_below) return;
    const moment crossing = starts_below == ends_below ? first : root(first, last);
    visit(starts_below ? first : crossing, ends_below ? last : crossing);
  }

  /// In closed form for one term; for two, by Halley's method within a shrinking bracket.
  [[nodiscard]] moment root(const moment& first, const moment& last) const {
    if (heights[0] == 0 && rates[0] == rates[1]) {
      const double decay = -level / heights[1];
      return {std::clamp(-std::log(decay) / rates[1], first.wait, last.wait), {decay, decay}};
    }
    const bool rising = value(first) < 0;
    double low = first.wait;
    double high = last.wait;
    moment at = first;
    for (int step = 1; step < 400 && high - low > 1e-15 * high; ++step) {
      const double slope = derivative(1, at);
      const double change =
          -value(at) * slope / (slope * slope - value(at) * derivative(2, at) / 2);
      const bool inside = at.wait + change >= low && at.wait + change <= high;
      const double bending = std::abs(derivative(2, at) / slope);
      if (inside && std::abs(change) * std::max({rates[0], rates[1], bending}) < 2e-4)
        return nudged(at, change);
      // Far from a root, the steps on an exponential stay the same size.
      at = after(inside && step % 6 != 0 ? at.wait + change : (low + high) / 2);
      ((value(at) < 0) == rising ? low : high) = at.wait;
    }
    return at;
  }

  [[nodiscard]] moment nudged(moment at, double change) const {
    at.wait += change;
    for (std::size_t k = 0; k < 2; ++k) {
      const double x = rates[k] * change;
      at.decays[k] *= 1 - x * (1 - x * (0.5 - x / 6));
    }
    return at;
  }

  [[nodiscard]] excess bend(const any_link& link, double from, double to, bool positive) const {
    struct reading : link_reading {
      std::array<double, 2> decays;
    };
    excess sums;
    const auto read = [&](std::span<const double> waits, reading* out) {
      const std::size_t count = waits.size();
      std::array<std::array<double, most_new_nodes>, 2> decays;
      const std::size_t first = rates[0] == rates[1] ? 1 : 0;
      for (std::size_t k = first; k < 2; ++k) {
        for (std::size_t i = 0; i < count; ++i) decays[k][i] = -rates[k] * waits[i];
        exp_in_place({decays[k].data(), count});
      }
      std::array<double, most_new_nodes> drives;
      std::array<link_reading, most_new_nodes> bends;
      for (std::size_t i = 0; i < count; ++i)
        drives[i] = level + heights[0] * decays[first][i] + heights[1] * decays[1][i];
      read_bends(link, {drives.data(), count}, positive, bends.data());
      for (std::size_t i = 0; i < count; ++i) out[i] = {bends[i], {decays[first][i], decays[1][i]}};
    };
    const auto add = [&](double wait, double weight, const reading& node) {
      sums.value -= weight * node.value;
      sums.by_scale -= weight * node.by_scale;
      sums.by_level -= weight * node.by_drive;
      for (std::size_t k = 0; k < 2; ++k) {
        sums.by_height[k] -= weight * node.by_drive * node.decays[k];
        sums.by_rate[k] += weight * node.by_drive * node.decays[k] * wait;
      }
    };
    if (to > from) for_each_adaptive_node<reading>(from, to, read, add);
    return sums;
  }
};

}  // namespace stipple::detail
