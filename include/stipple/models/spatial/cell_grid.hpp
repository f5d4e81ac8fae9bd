#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/region.hpp>

namespace stipple::detail {

/// Finds the places near a point. Each cell has a list, newest first, so a search in time can stop
/// early. The cells wrap round like a torus: one stray place far away then costs nothing.
class cell_grid {
 public:
  static constexpr std::uint32_t none = 0xffffffffU;

  /// Sides are lengthened as far as it takes to make few cells of a small extent.
  cell_grid(std::span<const double> xs, std::span<const double> ys, point sides)
      : buckets_(xs.size()), earlier_(xs.size()) {
    if (xs.size() >= none)
      fail<limit_error>("a model in space is limited to 4 billion events a sequence");
    box bounds = xs.empty() ? box{} : no_box;
    for (std::size_t i = 0; i < xs.size(); ++i) extend(bounds, {xs[i], ys[i]});
    const point extent{bounds.x.end - bounds.x.start, bounds.y.end - bounds.y.start};
    x_ = {bounds.x.start, std::clamp(sides.x, 1e-12 * extent.x, 1e300), extent.x};
    y_ = {bounds.y.start, std::clamp(sides.y, 1e-12 * extent.y, 1e300), extent.y};
    x_.period = static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(x_.last + 1)));
    y_.period = static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(y_.last + 1)));
    while (static_cast<double>(x_.period) * static_cast<double>(y_.period) >
           4.0 * static_cast<double>(xs.size() + 16))
      (x_.period > y_.period ? x_ : y_).period /= 2;
    std::vector<std::uint32_t> heads = no_heads();
    for (std::uint32_t i = 0; i < xs.size(); ++i) {
      buckets_[i] = static_cast<std::uint32_t>(bucket_of(x_.cell_of(xs[i]), y_.cell_of(ys[i])));
      earlier_[i] = std::exchange(heads[buckets_[i]], i);
    }
  }

  /// A search keeps the newest place of each cell, and lets places in by `admit`, in their order.
  [[nodiscard]] std::vector<std::uint32_t> no_heads() const {
    return std::vector<std::uint32_t>(x_.period * y_.period, none);
  }
  void admit(std::vector<std::uint32_t>& heads, std::size_t place) const {
    heads[buckets_[place]] = static_cast<std::uint32_t>(place);
  }
  [[nodiscard]] std::uint32_t earlier(std::uint32_t place) const { return earlier_[place]; }

  /// Calls visit(newest place, q) for each list that may hold a place within `reach` widths, where
  /// q is a squared distance in widths that none of its places within reach falls short of.
  template <class Visit>
  void for_each_list(const std::vector<std::uint32_t>& heads, const point& at, const point& widths,
                     double reach, Visit visit) const {
    const axis::stretch columns = x_.near(at.x, reach * widths.x);
    const axis::stretch rows = y_.near(at.y, reach * widths.y);
    const point inverse{1 / widths.x, 1 / widths.y};
    for (std::int64_t row = rows.first; row <= rows.last; ++row) {
      const double up = rows.wraps ? 0 : y_.distance(at.y, row) * inverse.y;
      for (std::int64_t column = columns.first; column <= columns.last; ++column) {
        const std::uint32_t head = heads[bucket_of(column, row)];
        if (head == none) continue;
        const double across = columns.wraps ? 0 : x_.distance(at.x, column) * inverse.x;
        if (const double q = across * across + up * up; q <= reach * reach) visit(head, q);
      }
    }
  }

 private:
  struct axis {
    struct stretch {
      std::int64_t first;
      std::int64_t last;
      bool wraps;
    };

    axis() = default;
    axis(double start, double length, double extent)
        : origin{start},
          side{length},
          inverse{1 / length},
          last{static_cast<std::int64_t>(extent * inverse)} {}

    [[nodiscard]] std::int64_t cell_of(double position) const {
      return static_cast<std::int64_t>(
          std::clamp((position - origin) * inverse, 0.0, static_cast<double>(last)));
    }

    [[nodiscard]] stretch near(double position, double radius) const {
      const std::int64_t from = cell_of(position - radius);
      const std::int64_t to = cell_of(position + radius);
      return to - from < period ? stretch{from, to, false} : stretch{0, period - 1, true};
    }

    [[nodiscard]] double distance(double position, std::int64_t cell) const {
      const double before = origin + static_cast<double>(cell) * side - position;
      return std::max({before, -before - side, 0.0});
    }

    double origin = 0;
    double side = 1;
    double inverse = 1;
    std::int64_t last = 0;
    std::int64_t period = 1;
  };

  [[nodiscard]] std::int64_t bucket_of(std::int64_t column, std::int64_t row) const {
    return (column & (x_.period - 1)) + x_.period * (row & (y_.period - 1));
  }

  axis x_;
  axis y_;
  std::vector<std::uint32_t> buckets_;
  std::vector<std::uint32_t> earlier_;
};

}  // namespace stipple::detail
