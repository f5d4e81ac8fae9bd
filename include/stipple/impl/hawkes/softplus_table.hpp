#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <stipple/impl/hawkes/two_rate_drive.hpp>
#include <stipple/numeric/chebyshev.hpp>

namespace stipple::detail {

/// The integral of a softplus over one decaying exponential and a constant level.
///
/// Let e(x) be the drive less its softplus, and G the integral of (e(level + y) - e(level)) / y.
/// While an effect decays from h to h', the integral of e is wait * e(level) + (G(h) - G(h')) /
/// rate. So one function serves all steps, and is tabled as far as they need it. All is in units of
/// the scale.
class softplus_table {
 public:
  softplus_table(double level, double scale)
      : scale_{scale}, level_{level / scale}, at_level_{excess_at(level_)} {}

  /// Over a very short step, the difference would be lost in rounding.
  [[nodiscard]] bool suits(const two_rate_drive& drive, const two_rate_drive::moment& step) const {
    return drive.rates[1] * step.wait > 1e-4 &&
           std::abs(drive.heights[1]) + drive.level < 1e30 * scale_;
  }

  two_rate_drive::excess excess(const two_rate_drive& drive, const two_rate_drive::moment& step) {
    const double delay = 1 / drive.rates[1];
    const double height = drive.heights[1] / scale_;
    const reading first = read(height);
    const reading last = read(height * step.decays[1]);
    const double fall = (first.value - last.value) * delay;
    const double whole = step.wait * at_level_[0] + fall;
    const double by_level = step.wait * at_level_[1] + (first.by_level - last.by_level) * delay;
    const double by_height = (first.slope - step.decays[1] * last.slope) * delay;
    const double by_rate =
        height == 0 ? 0 : (last.slope * step.decays[1] * step.wait - fall / height) * delay;
    return {scale_ * whole,
            by_level,
            {0, by_height},
            {0, by_rate},
            whole - level_ * by_level - height * by_height};
  }

 private:
  static constexpr std::size_t nodes = 12;
  /// Panels part each doubling of the distance from the bend, plus this, into four.
  static constexpr double offset = 4;
  static constexpr unsigned panel_shift = 50;
  using series = chebyshev_series<nodes>;

  /// G, its slope by the level, and its slope by the height.
  struct reading {
    double value;
    double by_level;
    double slope;
  };
  struct panel {
    double middle;
    double inverse_radius;
    std::array<std::array<double, 4>, nodes + 1> powers;
  };

  /// e, and its first two derivatives.
  static std::array<double, 3> excess_at(double x) {
    const double odds = std::exp(-std::abs(x));
    const double tail = odds / (1 + odds);
    return {std::min(x, 0.0) - std::log1p(odds), x > 0 ? tail : 1 - tail, -tail * (1 - tail)};
  }

  reading read(double height) {
    const double drive = level_ + height;
    const std::size_t side = drive < 0 ? 1 : 0;
    const std::size_t index = (std::bit_cast<std::uint64_t>(std::abs(drive) + offset) -
                               std::bit_cast<std::uint64_t>(offset)) >>
                              panel_shift;
    while (panels_[side].size() <= index) extend(side);
    const panel& own = panels_[side][index];
    return value_in(own, (drive - own.middle) * own.inverse_radius);
  }

  static reading value_in(const panel& own, double x) {
    // The even and the odd powers apart, which halves the wait.
    using pair = pack<2>;
    const auto sum = [&own, x](std::size_t first) STIPPLE_IN_PACKS {
      pair even = pair::at(&own.powers[nodes][first]);
      pair odd = 0;
#pragma GCC unroll 6
      for (std::size_t k = nodes; k > 0; k -= 2) {
        odd = odd * (x * x) + pair::at(&own.powers[k - 1][first]);
        even = even * (x * x) + pair::at(&own.powers[k - 2][first]);
      }
      return even + x * odd;
    };
    const pair integrals = sum(0);
    return {integrals[0], integrals[1], sum(2)[0]};
  }

  [[gnu::noinline]] void extend(std::size_t side) {
    std::vector<panel>& row = panels_[side];
    const double sign = side == 0 ? 1 : -1;
    const auto edge = [sign](std::uint64_t index) {
      return sign *
             (std::bit_cast<double>(std::bit_cast<std::uint64_t>(offset) + (index << panel_shift)) -
              offset);
    };
    const double radius = (edge(row.size() + 1) - edge(row.size())) / 2;
    panel added{edge(row.size()) + radius, 1 / radius, {}};
    std::array<series::row, 2> quotients{};
    for (std::size_t i = 0; i < nodes; ++i) {
      const double height = added.middle + radius * series::get().nodes[i] - level_;
      const bool near = std::abs(height) < 3e-5;
      const std::array<double, 3> there = excess_at(level_ + (near ? height / 2 : height));
      for (std::size_t k = 0; k < 2; ++k)
        quotients[k][i] = near ? there[k + 1] : (there[k] - at_level_[k]) / height;
    }
    for (std::size_t k = 0; k < 2; ++k) {
      const series::row powers = series::get().powers_through(quotients[k]);
      for (std::size_t i = 0; i < nodes; ++i) {
        added.powers[i + 1][k] = radius * powers[i] / static_cast<double>(i + 1);
        if (k == 0) added.powers[i][2] = powers[i];
      }
    }
    const reading before = row.empty() ? reading{} : value_in(row.back(), 1);
    const reading start = value_in(added, -1);
    added.powers[0][0] = before.value - start.value;
    added.powers[0][1] = before.by_level - start.by_level;
    row.push_back(added);
  }

  double scale_;
  double level_;
  std::array<double, 3> at_level_;
  std::array<std::vector<panel>, 2> panels_;  // Above the bend and below it, outward.
};

}  // namespace stipple::detail
