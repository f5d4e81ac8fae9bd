#pragma once

// Tables of counts, as sequences in bins.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/calendar.hpp>
#include <stipple/core/counts.hpp>
#include <stipple/impl/core/ticks.hpp>
#include <stipple/impl/read/event_rows.hpp>

namespace stipple::detail {

/// The bins of a table of counts.
class table_bins {
 public:
  /// `resolution` is 0 if the rows are to show it. If they cannot, it is `otherwise`.
  table_bins(event_rows& rows, const std::optional<time_axis>& axis, double resolution,
             double otherwise, std::uint64_t seed)
      : rows_{&rows}, seed_{seed} {
    std::vector<double> stamps = rows.columns.times;
    std::ranges::sort(stamps);
    const double tick = tick_of(stamps, axis && !axis->clock.is_several() ? axis : std::nullopt);
    if (resolution == 0) resolution = tick > 0 ? tick : otherwise;
    if (resolution == 0)
      fail<data_error>(rows.file(),
                       ": one time does not show how wide a bin of counts is; give --resolution");
    grid_ = grid_for(stamps, resolution, axis);
    for (std::size_t i = 1; i < stamps.size(); ++i) {
      if (stamps[i] > stamps[i - 1] && grid_.bin_of(stamps[i]) == grid_.bin_of(stamps[i - 1]))
        refuse_overlap(stamps[i - 1], stamps[i]);
    }
    // Where 0 is written out, or is far from any count, a row that is missing does not stand for
    // it.
    constexpr std::size_t far_from_zero = 20;
    lists_all_ =
        std::ranges::count(rows.counts, 0) > 0 ||
        std::ranges::all_of(rows.counts, [](std::size_t count) { return count >= far_from_zero; });
  }

  /// Of some rows, in the bins of a window.
  sequence counted_in(const event_columns& part, const std::vector<std::size_t>& counts,
                      const window& given) {
    std::vector<double> stamps = part.times;
    std::ranges::sort(stamps);
    const window whole = bins_observed(given, stamps, grid_);
    return {std::make_shared<const bin_counts>(grid_, part, counts, seed_++),
            without_missing(whole, stamps)};
  }

  void tell() const {
    if (missing_ > 0)
      rows_->notes.push_back(concat(counted(missing_, "bin"), " without a row taken as ",
                                    lists_all_ ? "not observed" : "having no event",
                                    " (see --windows)"));
  }

 private:
  [[noreturn]] void refuse_overlap(double first, double second) const {
    const auto row_at = [&](double time) {
      return std::ranges::find(rows_->columns.times, time) - rows_->columns.times.begin();
    };
    fail<data_error>(rows_->place_of(row_at(second)), ": its bin overlaps that of line ",
                     rows_->line_of(row_at(first)), ", which is only ", rounded(second - first),
                     " earlier while the bins are ", rounded(grid_.usual_width()),
                     " wide (--resolution)");
  }

  /// Rows that seldom follow each other are events with a size, and no table of bins.
  window without_missing(const window& whole, const std::vector<double>& stamps) {
    constexpr double regular_share = 0.25;
    std::vector<interval> listed;
    double bins = 0;
    for (std::size_t i = 0; i < stamps.size(); ++i) {
      const std::int64_t bin = grid_.bin_of(stamps[i]);
      if ((i > 0 && stamps[i] == stamps[i - 1]) ||
          !whole.contains(std::midpoint(grid_.edge(bin), grid_.edge(bin + 1))))
        continue;
      ++bins;
      if (listed.empty() || listed.back().end < grid_.edge(bin))
        listed.push_back({grid_.edge(bin), 0});
      listed.back().end = grid_.edge(bin + 1);
    }
    if (listed.empty() || static_cast<double>(listed.size() - 1) > regular_share * bins)
      return whole;
    for (const auto& [start, end] : whole.pieces())
      missing_ += grid_.nearest_edge(end) - grid_.nearest_edge(start);
    missing_ -= static_cast<std::size_t>(bins);
    return lists_all_ ? window{std::move(listed)} : whole;
  }

  event_rows* rows_;
  std::uint64_t seed_;
  bin_grid grid_{1};
  bool lists_all_ = false;
  std::size_t missing_ = 0;
};

/// The days of the week that a table of daily counts never has.
inline std::vector<std::string> weekdays_left_out(const events& data, const time_axis& axis) {
  constexpr double enough_days = 20;
  if (axis.clock.is_several() || whole_multiple(data.resolution(), day_on(axis)) != 1 ||
      data.duration() < enough_days * day_on(axis))
    return {};
  std::vector<std::string> left{weekday_names.begin(), weekday_names.end()};
  for (const sequence& run : data.sequences()) {
    for (const auto& [start, end] : run.window().pieces()) {
      for (double noon = start + day_on(axis) / 2; noon < end && !left.empty();
           noon += day_on(axis))
        std::erase(left,
                   weekday_names.at(std::chrono::weekday{date_at(axis, noon)}.iso_encoding() - 1));
    }
  }
  return left;
}

}  // namespace stipple::detail
