#pragma once

// The ticks of a clock or a calendar, and whether stamps lie on them.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/bin_grid.hpp>
#include <stipple/core/time_axis.hpp>

namespace stipple::detail {

inline double day_on(const time_axis& axis) {
  return seconds_in(time_unit::day) / seconds_in(axis.unit);
}
inline double month_on(const time_axis& axis) {
  return seconds_in(time_unit::year) / 12 / seconds_in(axis.unit);
}

/// What the clock shows, in whole seconds. A time may have lost a little in rounding.
inline std::int64_t second_at(const time_axis& axis, double time) {
  const instant reading = axis.reading_at(time);
  return reading.seconds + (reading.nanoseconds > billion - 1000 ? 1 : 0);
}

inline std::chrono::sys_days date_at(const time_axis& axis, double time) {
  return std::chrono::floor<std::chrono::days>(
      std::chrono::sys_seconds{std::chrono::seconds{second_at(axis, time)}});
}

/// Counted from the year 0.
inline std::int64_t month_of(std::chrono::year_month_day date) {
  return std::int64_t{12} * int{date.year()} + unsigned{date.month()} - 1;
}

/// How often a unit goes into a width, if that is a whole number; and otherwise 0.
inline std::int64_t whole_multiple(double width, double unit) {
  const double times = width / unit;
  return times < 1e9 && std::abs(times - std::round(times)) < 1e-9 * times ? std::llround(times)
                                                                           : 0;
}

/// The step of stamps that all show one time of day: so many days, or so many months. Otherwise 0.
inline double tick_of_dates(std::span<const double> stamps, const time_axis& axis) {
  constexpr std::int64_t shortest_month = 28;
  const std::int64_t first = second_at(axis, stamps[0]);
  std::int64_t days = 0;
  std::int64_t months = 0;
  std::int64_t nearest = std::numeric_limits<std::int64_t>::max();
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    if (stamps[i] == stamps[i - 1]) continue;
    if ((second_at(axis, stamps[i]) - first) % seconds_a_day != 0) return 0;
    const auto before = date_at(axis, stamps[i - 1]);
    const auto date = date_at(axis, stamps[i]);
    if (date == before) return 0;
    days = std::gcd(days, (date - before).count());
    months = std::gcd(months, month_of(date) - month_of(before));
    nearest = std::min<std::int64_t>(nearest, (date - before).count());
  }
  const bool by_month = nearest >= shortest_month && days % 7 != 0 && months > 0;
  return by_month ? static_cast<double>(months) * month_on(axis)
                  : static_cast<double>(days) * day_on(axis);
}

/// Stamps with few digits may miss the edges of their bins by this share of one.
inline constexpr double stamp_slack = 0.02;

/// Whether the stamps are whole steps apart.
inline bool is_lattice(std::span<const double> stamps, double step) {
  return std::ranges::all_of(stamps, [&](double stamp) {
    return std::abs(std::remainder(stamp - stamps[0], step)) < stamp_slack * step;
  });
}

/// Bins of so many days or months on a clock, from before the stamps to well after them, for
/// forecasts. Months are counted from January.
inline bin_grid calendar_grid(const interval& span, double width, std::int64_t months,
                              const time_axis& axis) {
  constexpr double years_ahead = 20;
  constexpr double most_edges = 1e7;
  const double margin = years_ahead * 12 * month_on(axis);
  if ((span.end - span.start + margin) / width > most_edges)
    return bin_grid{width, span.start, stamp_slack};
  std::chrono::sys_days date = date_at(axis, span.start);
  if (months > 0) {
    const std::int64_t first = month_of(date) / months * months;
    date = std::chrono::year{static_cast<int>(first / 12)} / static_cast<int>(first % 12 + 1) / 1;
  }
  const std::chrono::days step{whole_multiple(width, day_on(axis))};
  std::vector<double> edges;
  while (edges.size() < 2 || edges.back() < span.end + margin) {
    const double edge =
        axis.time_of_reading({seconds_a_day * std::int64_t{date.time_since_epoch().count()}});
    // A zone may skip a whole day.
    if (edges.empty() || edge > edges.back()) edges.push_back(edge);
    date =
        months > 0
            ? std::chrono::sys_days{std::chrono::year_month_day{date} + std::chrono::months{months}}
            : date + step;
  }
  return {std::move(edges), width};
}

}  // namespace stipple::detail
