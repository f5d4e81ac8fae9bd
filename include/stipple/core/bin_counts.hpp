#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <span>
#include <vector>

#include <stipple/core/bin_grid.hpp>
#include <stipple/core/columns.hpp>

namespace stipple {

/// The events of one type in one bin.
struct bin_count {
  std::int64_t bin = 0;   ///< Its number in the grid.
  std::size_t type = 0;   ///< From 0.
  std::size_t count = 0;  ///< At least 1.
  /// The events of all earlier cells.
  std::size_t before = 0;
  double log_factorial = 0;  ///< Of the count.
};

/// Events of which only the bin is known. Empty bins take no room, and nor does a high count.
class bin_counts {
 public:
  /// No more than this are ever spread, or may have marks or places.
  static constexpr std::size_t most_spread = 200'000'000;

  /// Each row stands for so many events in the bin of its time; or, without `counts`, for one.
  /// `seed` is for `spread`.
  bin_counts(bin_grid grid, const event_columns& rows, std::span<const std::size_t> counts,
             std::uint64_t seed);

  /// The edges of the bins.
  [[nodiscard]] const bin_grid& grid() const { return grid_; }
  /// By bin and then type.
  [[nodiscard]] std::span<const bin_count> cells() const { return cells_; }
  /// Those of the bins that lie mostly inside an interval.
  [[nodiscard]] std::span<const bin_count> cells_in(const interval& piece) const;
  /// The number of events in all bins.
  [[nodiscard]] std::size_t total() const { return total_; }
  /// That of the random times in `spread`.
  [[nodiscard]] std::uint64_t seed() const { return seed_; }
  /// Whether the events have marks.
  [[nodiscard]] bool marked() const { return !details_.marks.empty(); }
  /// Whether they have places.
  [[nodiscard]] bool located() const { return !details_.xs.empty(); }
  /// Needs `marked`.
  [[nodiscard]] std::span<const double> marks_of(const bin_count& cell) const {
    return std::span{details_.marks}.subspan(cell.before, cell.count);
  }

  /// Each event at the time that `place(start, end)` gives for its bin. With `keep_ties`, that is
  /// asked once for each bin. Throws `limit_error` beyond `most_spread`.
  [[nodiscard]] event_columns placed(const std::function<double(double, double)>& place,
                                     bool keep_ties) const;
  /// Each event at a random time in its bin.
  [[nodiscard]] event_columns spread(bool keep_ties) const;
  /// `spread(false)`, made when it is first asked for.
  [[nodiscard]] const event_columns& columns() const;

 private:
  bin_grid grid_;
  std::vector<bin_count> cells_;
  event_columns details_;  // Marks and places, by event.
  std::size_t total_ = 0;
  std::uint64_t seed_;
  bool typed_;
  mutable std::once_flag is_spread_;
  mutable event_columns spread_;
};

namespace detail {

inline void check_spreadable(std::size_t count) {
  if (count > bin_counts::most_spread)
    fail<limit_error>("the counts add up to more than ", bin_counts::most_spread,
                      " events, which is the limit for work that needs each one of them");
}

}  // namespace detail

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/core/bin_counts.ipp>
#endif
