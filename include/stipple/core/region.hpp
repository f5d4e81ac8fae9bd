#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/window.hpp>
#include <stipple/numeric/constants.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// A place in the plane.
struct point {
  double x = 0;  ///< On a map, to the east.
  double y = 0;  ///< On a map, to the north.

  /// By x, and then by y.
  auto operator<=>(const point&) const = default;
};

/// A closed rectangle.
struct box {
  interval x{};  ///< From left to right.
  interval y{};  ///< From bottom to top.
};

namespace detail {

/// Twice the signed area of a triangle; positive if it turns left.
inline double turn(const point& a, const point& b, const point& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

inline double signed_area(std::span<const point> corners) {
  double twice = 0;
  for (std::size_t i = 2; i < corners.size(); ++i)
    twice += turn(corners[0], corners[i - 1], corners[i]);
  return twice / 2;
}

inline constexpr box no_box{{infinity, -infinity}, {infinity, -infinity}};

inline void extend(box& bounds, const point& at) {
  bounds = {{std::min(bounds.x.start, at.x), std::max(bounds.x.end, at.x)},
            {std::min(bounds.y.start, at.y), std::max(bounds.y.end, at.y)}};
}

inline std::vector<point> corners_of(const box& given) {
  const auto& [x, y] = given;
  return {{x.start, y.start}, {x.end, y.start}, {x.end, y.end}, {x.start, y.end}};
}

/// The part of a polygon inside a box (Sutherland and Hodgman). Pieces may be joined by edges that
/// enclose nothing.
inline std::vector<point> clipped(std::vector<point> corners, const box& bounds) {
  const std::vector<point> frame = corners_of(bounds);
  for (std::size_t side = 0; side < 4; ++side) {
    const std::vector<point> before = std::exchange(corners, {});
    for (std::size_t i = 0; i < before.size(); ++i) {
      const point& from = before[i];
      const point& to = before[(i + 1) % before.size()];
      const double depth = turn(frame[side], frame[(side + 1) % 4], from);
      const double next_depth = turn(frame[side], frame[(side + 1) % 4], to);
      if (depth >= 0) corners.push_back(from);
      const double share = depth / (depth - next_depth);
      if (depth * next_depth < 0)
        corners.push_back({from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)});
    }
  }
  return corners;
}

}  // namespace detail

/// A closed part of the plane: all of it, a box or a polygon.
class region {
 public:
  /// The whole plane.
  region() = default;

  /// Throws `argument_error` unless both sides are finite and have some length.
  region(const box& given) : corners_{detail::corners_of(given)}, bounds_{given}, is_box_{true} {
    for (const auto& [name, side] : {std::pair{"x", given.x}, {"y", given.y}}) {
      if (!(side.end > side.start) || std::isinf(side.end - side.start))
        detail::fail("a box needs finite sides of some length, but ", name, " runs from ",
                     side.start, " to ", side.end);
    }
  }

  /// The corners may go either way round, and the first may be repeated at the end. Throws
  /// `argument_error` unless there are from 3 to 20,000, all finite, around some area and with no
  /// edges that cross.
  static region polygon(std::vector<point> corners) {
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    if (corners.size() > 1 && corners.front() == corners.back()) corners.pop_back();
    if (corners.size() < 3 || corners.size() > 20'000)
      detail::fail("a polygon needs from 3 to 20000 corners, got ", corners.size());
    region result;
    result.bounds_ = detail::no_box;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      if (!std::isfinite(corners[i].x + corners[i].y))
        detail::fail("polygon: corner ", i + 1, " is not finite");
      detail::extend(result.bounds_, corners[i]);
      check_crossings(corners, i);
    }
    if (detail::signed_area(corners) < 0) std::ranges::reverse(corners);
    result.corners_ = std::move(corners);
    if (!(result.area() > 0)) detail::fail("the polygon has no area");
    return result;
  }

  /// Whether it has no boundary.
  [[nodiscard]] bool is_plane() const { return corners_.empty(); }
  /// Whether it was made from a box; a polygon of that shape is none.
  [[nodiscard]] bool is_box() const { return is_box_; }
  /// Anticlockwise; none for the plane.
  [[nodiscard]] const std::vector<point>& corners() const { return corners_; }
  /// The least box that holds it; infinite for the plane.
  [[nodiscard]] const box& bounds() const { return bounds_; }
  /// Infinite for the plane.
  [[nodiscard]] double area() const {
    return is_plane() ? detail::infinity : detail::signed_area(corners_);
  }

  /// Points on the boundary are inside.
  [[nodiscard]] bool contains(const point& at) const {
    if (!(at.x >= bounds_.x.start && at.x <= bounds_.x.end && at.y >= bounds_.y.start &&
          at.y <= bounds_.y.end))
      return false;
    if (is_box_ || is_plane()) return true;
    bool inside = false;
    for (const point* from = &corners_.back(); const point& to : corners_) {
      const double side = detail::turn(*from, to, at);
      if (side == 0 && (from->x - at.x) * (to.x - at.x) <= 0 &&
          (from->y - at.y) * (to.y - at.y) <= 0)
        return true;
      if ((from->y <= at.y) != (to.y <= at.y) && (side > 0) == (to.y > from->y)) inside = !inside;
      from = &to;
    }
    return inside;
  }

  /// A uniform point. Throws `argument_error` for the plane.
  [[nodiscard]] point draw(random_engine& random) const {
    if (is_plane()) detail::fail("no point is uniform on the whole plane");
    while (true) {
      const point at{std::lerp(bounds_.x.start, bounds_.x.end, random.uniform()),
                     std::lerp(bounds_.y.start, bounds_.y.end, random.uniform())};
      if (contains(at)) return at;
    }
  }

 private:
  static void check_crossings(const std::vector<point>& corners, std::size_t edge) {
    const point& a = corners[edge];
    const point& b = corners[(edge + 1) % corners.size()];
    for (std::size_t other = 0; other + 1 < edge; ++other) {
      const point& c = corners[other];
      const point& d = corners[other + 1];
      if (detail::turn(a, b, c) * detail::turn(a, b, d) < 0 &&
          detail::turn(c, d, a) * detail::turn(c, d, b) < 0 && !(b == c))
        detail::fail("the polygon crosses itself, in the edges after corners ", other + 1, " and ",
                     edge + 1);
    }
  }

  std::vector<point> corners_;
  box bounds_{{-detail::infinity, detail::infinity}, {-detail::infinity, detail::infinity}};
  bool is_box_ = false;
};

}  // namespace stipple
