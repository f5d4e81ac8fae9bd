#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/place_tree.hpp>
#include <stipple/space/backgrounds.hpp>

namespace stipple::detail {

/// The powers of the bumps that a search tries need no logarithm.
inline double inverse_power(double base, double power) {
  const double cube = base * base * base;
  if (power == 1.5) return 1 / std::sqrt(cube);
  if (power == 3) return 1 / cube;
  return power == 9 ? 1 / (cube * cube * cube) : std::pow(base, -power);
}

/// The weighted mean of many power-law bumps, to about a thousandth. Far groups of them are summed
/// by their moments up to the second order (Barnes and Hut).
class bump_tree {
 public:
  bump_tree(std::span<const background_centre> centres, double shape)
      : tree_{places_of(centres), leaf_size},
        power_{shape + 1},
        positions_(centres.size()),
        groups_(tree_.nodes.size()) {
    for (const std::uint32_t index : tree_.order) {
      const background_centre& each = centres[index];
      const double area = each.bandwidth * each.bandwidth;
      positions_[index] = static_cast<std::uint32_t>(bumps_.size());
      bumps_.push_back({each.place, area,
                        each.weight * shape * std::pow(area, shape) / std::numbers::pi,
                        each.weight});
      weight_ += each.weight;
    }
    for (std::size_t k = 0; k < groups_.size(); ++k)
      groups_[k] = group{tree_.nodes[k].bounds,
                         std::span{bumps_}.subspan(tree_.nodes[k].first,
                                                   tree_.nodes[k].last - tree_.nodes[k].first)};
  }

  static std::vector<point> places_of(std::span<const background_centre> centres) {
    std::vector<point> places(centres.size());
    std::ranges::transform(centres, places.begin(), &background_centre::place);
    return places;
  }

  /// Takes a centre out, or puts it back.
  void set_present(std::size_t centre, bool present) {
    const std::uint32_t position = positions_[centre];
    bump& own = bumps_[position];
    own.present = present;
    weight_ += present ? own.weight : -own.weight;
    for (std::uint32_t k = 0;;
         k = tree_.nodes[k].left + (position < tree_.nodes[tree_.nodes[k].left].last ? 0 : 1)) {
      groups_[k].add(own, present ? 1 : -1);
      if (tree_.nodes[k].left == 0) return;
    }
  }

  [[nodiscard]] bool is_empty() const {
    constexpr double negligible = 1e-6;
    return weight_ < negligible;
  }

  /// With `elsewhere`, the bumps on the very place add nothing.
  [[nodiscard]] double density_at(const point& at, bool elsewhere) const {
    double sum = 0;
    auto opens = [&](std::uint32_t index) {
      const auto& [bounds, first, last, left] = tree_.nodes[index];
      const bool holds_place = elsewhere && least_square(bounds, at) == 0;
      if (groups_[index].count == 0 || (holds_place && greatest_square(bounds, at) == 0))
        return false;
      if (!holds_place && groups_[index].try_adding(at, power_, sum)) return false;
      for (std::uint32_t i = first; left == 0 && i < last; ++i) {
        const double square = squared_distance(at, bumps_[i].place);
        if (bumps_[i].present && (square > 0 || !elsewhere))
          sum += bumps_[i].height * inverse_power(square + bumps_[i].area, power_);
      }
      return true;
    };
    tree_.search(at, opens);
    return sum / weight_;
  }

 private:
  static constexpr std::size_t leaf_size = 6;

  /// height * (r^2 + area)^-power
  struct bump {
    point place;
    double area;
    double height;
    double weight;
    bool present = true;
  };

  /// A bump at the offset e from the middle has r^2 + area = s - 2 d.e + g, where d is the offset
  /// of the target. The moments are those of e and g.
  struct group {
    point middle;
    double area = 0;
    double radius = 0;
    double largest_g = 0;
    std::ptrdiff_t count = 0;
    double height = 0;
    point e;
    point e_squared;
    double e_crossed = 0;
    point e_g;
    double g = 0;
    double g_squared = 0;

    group() = default;
    group(const box& bounds, std::span<const bump> members)
        : middle{std::midpoint(bounds.x.start, bounds.x.end),
                 std::midpoint(bounds.y.start, bounds.y.end)},
          radius{std::sqrt(greatest_square(bounds, middle))} {
      interval range{infinity, 0};
      for (const bump& each : members) {
        const double own = squared_distance(each.place, middle) + each.area;
        range = {std::min(range.start, own), std::max(range.end, own)};
      }
      area = std::midpoint(range.start, range.end);
      largest_g = range.end - area;
      for (const bump& each : members) add(each, 1);
    }

    void add(const bump& own, int sign) {
      const point offset{own.place.x - middle.x, own.place.y - middle.y};
      const double excess = squared_distance(offset, {}) + own.area - area;
      const double by = sign * own.height;
      count += sign;
      height += by;
      e = {e.x + by * offset.x, e.y + by * offset.y};
      e_squared = {e_squared.x + by * offset.x * offset.x, e_squared.y + by * offset.y * offset.y};
      e_crossed += by * offset.x * offset.y;
      e_g = {e_g.x + by * excess * offset.x, e_g.y + by * excess * offset.y};
      g += by * excess;
      g_squared += by * excess * excess;
    }

    /// Only if the next term of the series is slight beside the sum so far.
    bool try_adding(const point& at, double power, double& sum) const {
      constexpr double widest = 0.7;
      constexpr double tolerance = 3e-3;
      const point d{at.x - middle.x, at.y - middle.y};
      const double square = squared_distance(d, {});
      const double s = square + area;
      const double spread = (2 * std::sqrt(square) * radius + largest_g) / s;
      if (!(spread < widest)) return false;
      const double fall = inverse_power(s, power);
      const double reach = power * spread / (1 - spread);
      if (height * fall * reach * reach * reach / 6 > tolerance * (sum + height * fall))
        return false;
      const double first = g - 2 * (d.x * e.x + d.y * e.y);
      const double second =
          4 * (d.x * d.x * e_squared.x + 2 * d.x * d.y * e_crossed + d.y * d.y * e_squared.y) -
          4 * (d.x * e_g.x + d.y * e_g.y) + g_squared;
      sum += fall * std::max(height - power * (first - (power + 1) * second / (2 * s)) / s, 0.0);
      return true;
    }
  };

  place_tree tree_;
  double power_;
  std::vector<std::uint32_t> positions_;  // Of each centre among the bumps.
  std::vector<bump> bumps_;
  std::vector<group> groups_;
  double weight_ = 0;
};

}  // namespace stipple::detail
