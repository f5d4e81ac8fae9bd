#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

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

  [[nodiscard]] moment after(double wait) const {
    return {wait, {std::exp(-rates[0] * wait), std::exp(-rates[1] * wait)}};
  }

  /// Calls visit(from, to) for the parts of [first, last] where the drive is negative.
  template <class Visit>
  void for_each_negative(const moment& first, const moment& last, Visit visit) const {
    if ((slope(first) < 0 && slope(last) >= 0) || (slope(first) > 0 && slope(last) <= 0)) {
      const double turn =
          std::log(-heights[1] * rates[1] / (heights[0] * rates[0])) / (rates[1] - rates[0]);
      if (turn > first.wait && turn < last.wait) {
        const moment middle = after(turn);
        visit_monotone(first, middle, visit);
        return visit_monotone(middle, last, visit);
      }
    }
    visit_monotone(first, last, visit);
  }

 private:
  [[nodiscard]] double value(const moment& at) const {
    return level + heights[0] * at.decays[0] + heights[1] * at.decays[1];
  }
  [[nodiscard]] double slope(const moment& at) const {
    return -rates[0] * heights[0] * at.decays[0] - rates[1] * heights[1] * at.decays[1];
  }

  template <class Visit>
  void visit_monotone(const moment& first, const moment& last, Visit& visit) const {
    const bool starts_below = value(first) < 0;
    // At level 0 a drive that has died away is still on the side that it came from.
    const bool ends_below = value(last) < 0 || (starts_below && value(last) == 0);
    if (starts_below && ends_below) return visit(first, last);
    if (starts_below) return visit(first, root(first, last));
    if (ends_below) visit(root(first, last), last);
  }

  /// In closed form for one term; for two, by Newton's method within a shrinking bracket.
  [[nodiscard]] moment root(const moment& first, const moment& last) const {
    if (heights[0] == 0 && rates[0] == rates[1]) {
      const double decay = -level / heights[1];
      return {std::clamp(-std::log(decay) / rates[1], first.wait, last.wait), {decay, decay}};
    }
    const bool rising = value(first) < 0;
    double low = first.wait;
    double high = last.wait;
    moment at = first;
    for (int step = 0; step < 200; ++step) {
      const double change = -value(at) / slope(at);
      const bool inside = at.wait + change >= low && at.wait + change <= high;
      // Far from a root, Newton's steps on an exponential stay the same size.
      at = after(inside && step % 8 != 7 ? at.wait + change : (low + high) / 2);
      if (inside && step % 8 != 7 && std::abs(change) * std::max(rates[0], rates[1]) < 1e-8) break;
      if (high - low <= 1e-15 * high) break;
      ((value(at) < 0) == rising ? low : high) = at.wait;
    }
    return at;
  }
};

}  // namespace stipple::detail
