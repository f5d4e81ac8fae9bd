#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include <stipple/core/window.hpp>
#include <stipple/support/error.hpp>

namespace stipple {

/// Bins that cover all time, each from its edge up to the next. They are numbered by whole numbers.
class bin_grid {
 public:
  /// Bins of one width, with an edge at `origin`. A time counts as on an edge if it falls short by
  /// less than the share `slack` of a bin, as stamps with few digits do. Throws `argument_error`
  /// for a width that is not positive and finite.
  explicit bin_grid(double width, double origin = 0, double slack = usual_slack)
      : origin_{origin}, width_{width}, slack_{slack} {
    if (!(width > 0) || !std::isfinite(width + origin))
      detail::fail("the resolution must be positive and finite, got ", width);
  }

  /// Bins between rising edges, such as months. Beyond those, bins have the usual width. Throws
  /// `argument_error` unless there are at least two edges, and they rise.
  bin_grid(std::vector<double> edges, double usual_width) : bin_grid{usual_width} {
    if (edges.size() < 2 || std::ranges::adjacent_find(edges, std::greater_equal{}) != edges.end())
      detail::fail("bins need at least two edges, which must rise");
    origin_ = edges[0];
    edges_ = std::make_shared<const std::vector<double>>(std::move(edges));
  }

  /// That of all bins, or of those beyond the given edges.
  [[nodiscard]] double usual_width() const { return width_; }

  /// Where a bin starts.
  [[nodiscard]] double edge(std::int64_t bin) const {
    if (!edges_ || bin < 0) return origin_ + static_cast<double>(bin) * width_;
    const std::int64_t known = std::min<std::int64_t>(bin, std::ssize(*edges_) - 1);
    return (*edges_)[known] + static_cast<double>(bin - known) * width_;
  }

  /// Of the bins from `first` up to `last`.
  [[nodiscard]] double length(std::int64_t first, std::int64_t last) const {
    return edges_ ? edge(last) - edge(first) : static_cast<double>(last - first) * width_;
  }

  /// The bin that holds a time. Throws `argument_error` if that is 1e15 bins or more away.
  [[nodiscard]] std::int64_t bin_of(double time) const {
    constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
    constexpr double most_bins = 1e15;
    time += std::min(slack_ * width_ + rounding * std::abs(time), width_ / 4);
    if (edges_ && time >= origin_ && time < edges_->back())
      return std::ranges::upper_bound(*edges_, time) - edges_->begin() - 1;
    const std::int64_t from = edges_ && time >= origin_ ? std::ssize(*edges_) - 1 : 0;
    const double bins = std::floor((time - edge(from)) / width_);
    if (!(std::abs(bins) < most_bins))
      detail::fail("the resolution, ", width_, ", is lost in the time ", time);
    return from + static_cast<std::int64_t>(bins);
  }

  /// The bin whose edge lies nearest to a time.
  [[nodiscard]] std::int64_t nearest_edge(double time) const {
    const std::int64_t bin = bin_of(time);
    return time - edge(bin) > edge(bin + 1) - time ? bin + 1 : bin;
  }

  /// The window of those bins that lie mostly inside another.
  [[nodiscard]] window whole_bins_of(const window& given) const {
    std::vector<interval> pieces;
    for (const auto& [start, end] : given.pieces())
      pieces.push_back({edge(nearest_edge(start)), edge(nearest_edge(end))});
    return window{std::move(pieces)};
  }

 private:
  static constexpr double usual_slack = 1e-9;

  double origin_;
  double width_;
  double slack_;
  std::shared_ptr<const std::vector<double>> edges_;
};

}  // namespace stipple
