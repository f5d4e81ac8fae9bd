#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/region.hpp>

namespace stipple::detail {

/// Finds the places near a point. They are kept cell by cell, each cell's in their given order, so
/// a search in time reads one stretch of memory and can stop early. The cells wrap round like a
/// torus: one stray place far away then costs nothing.
class cell_grid {
 public:
  struct entry {
    double x;
    double y;
    double time;
    std::uint32_t index;
  };

  /// `times` may be empty. A search looks back over the share `live` of the places. Sides are
  /// doubled, at most twice, while a cell holds so few of those that entering it is the main cost.
  cell_grid(std::span<const double> xs, std::span<const double> ys, std::span<const double> times,
            point sides, double live = 1)
      : buckets_(xs.size()), entries_(xs.size()) {
    if (xs.size() >> 30U > 0)
      fail<limit_error>("a model in space is limited to a billion events a sequence");
    box bounds = xs.empty() ? box{} : no_box;
    for (std::size_t i = 0; i < xs.size(); ++i) extend(bounds, {xs[i], ys[i]});
    for (int doubling = 0; live * count_in_cells(xs, ys, bounds, sides) < 12 && doubling < 2;
         ++doubling)
      sides = {2 * sides.x, 2 * sides.y};
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<std::uint32_t> ends = none_admitted();
    for (std::uint32_t i = 0; i < xs.size(); ++i)
      entries_[ends[buckets_[i]]++] = {xs[i], ys[i], times.empty() ? 0 : times[i], i};
  }

  /// A search keeps where each cell ends, and lets places in by `admit`, in their order.
  [[nodiscard]] std::vector<std::uint32_t> none_admitted() const { return starts_; }
  [[nodiscard]] std::span<const std::uint32_t> all_admitted() const {
    return std::span{starts_}.subspan(1);
  }
  void admit(std::vector<std::uint32_t>& ends, std::size_t place) const { ++ends[buckets_[place]]; }

  /// Bands of rows, each small enough to stay in the processor's cache while it is searched.
  [[nodiscard]] std::size_t band_count() const {
    return entries_.size() < 200'000 ? 1
                                     : std::clamp<std::size_t>((starts_.size() - 1) / 8192, 1, 16);
  }
  [[nodiscard]] std::pair<std::size_t, std::size_t> cells_in_band(std::size_t band) const {
    return {band * (starts_.size() - 1) / band_count(),
            (band + 1) * (starts_.size() - 1) / band_count()};
  }
  [[nodiscard]] std::size_t cell_of(std::size_t place) const { return buckets_[place]; }

  /// Calls visit(entries, q) for each cell that may hold a place within `reach` widths, where
  /// q is a squared distance in widths that none of its places within reach falls short of.
  template <class Visit>
  void for_each_cell(std::span<const std::uint32_t> ends, const point& at, const point& widths,
                     double reach, Visit visit) const {
    const axis::stretch columns = x_.near(at.x, reach * widths.x);
    const axis::stretch rows = y_.near(at.y, reach * widths.y);
    const point inverse{1 / widths.x, 1 / widths.y};
    for (std::int64_t row = rows.first; row <= rows.last; ++row) {
      const double up = rows.wraps ? 0 : y_.distance(at.y, row) * inverse.y;
      for (std::int64_t column = columns.first; column <= columns.last; ++column) {
        const std::int64_t bucket = bucket_of(column, row);
        if (ends[bucket] == starts_[bucket]) continue;
        const double across = columns.wraps ? 0 : x_.distance(at.x, column) * inverse.x;
        if (const double q = across * across + up * up; q <= reach * reach)
          visit(std::span{&entries_[starts_[bucket]], ends[bucket] - starts_[bucket]}, q);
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

  /// Gives the mean number of places that one shares its cell with.
  double count_in_cells(std::span<const double> xs, std::span<const double> ys, const box& bounds,
                        const point& sides) {
    const point extent{bounds.x.end - bounds.x.start, bounds.y.end - bounds.y.start};
    x_ = {bounds.x.start, std::clamp(sides.x, 1e-12 * extent.x, 1e300), extent.x};
    y_ = {bounds.y.start, std::clamp(sides.y, 1e-12 * extent.y, 1e300), extent.y};
    x_.period = static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(x_.last + 1)));
    y_.period = static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(y_.last + 1)));
    while (static_cast<double>(x_.period) * static_cast<double>(y_.period) >
           4.0 * static_cast<double>(xs.size() + 16))
      (x_.period > y_.period ? x_ : y_).period /= 2;
    starts_.assign(x_.period * y_.period + 1, 0);
    std::size_t pairs = 0;
    for (std::size_t i = 0; i < xs.size(); ++i) {
      buckets_[i] = static_cast<std::uint32_t>(bucket_of(x_.cell_of(xs[i]), y_.cell_of(ys[i])));
      pairs += starts_[buckets_[i] + 1]++;
    }
    return 2 * static_cast<double>(pairs) / static_cast<double>(xs.size() + 1);
  }

  [[nodiscard]] std::int64_t bucket_of(std::int64_t column, std::int64_t row) const {
    return (column & (x_.period - 1)) + x_.period * (row & (y_.period - 1));
  }

  axis x_;
  axis y_;
  std::vector<std::uint32_t> buckets_;
  std::vector<std::uint32_t> starts_;
  std::vector<entry> entries_;
};

}  // namespace stipple::detail
