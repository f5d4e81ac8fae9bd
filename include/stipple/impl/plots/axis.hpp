#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <stipple/core/time_axis.hpp>
#include <stipple/core/window.hpp>
#include <stipple/numeric/constants.hpp>

namespace stipple::detail {

struct tick {
  double value = 0;
  std::string label;
};

struct chart_axis {
  std::string title{};
  interval range{0, 1};
  bool logarithmic = false;
  /// If given, ticks are dates.
  std::optional<time_axis> calendar{};
  /// In place of the usual ticks.
  std::vector<tick> marks{};

  /// From 0 at the start of the range to 1 at its end. Outside it, the result stays within reach.
  [[nodiscard]] double share_of(double value) const {
    const double share = logarithmic
                             ? std::log(value / range.start) / std::log(range.end / range.start)
                             : (value - range.start) / (range.end - range.start);
    return std::isnan(share) ? -1 : std::clamp(share, -10.0, 10.0);
  }
};

/// At most `most` round numbers.
inline std::vector<tick> even_ticks(const interval& range, double most) {
  const double least = (range.end - range.start) / most;
  if (!(least > 0) || std::isinf(least)) return {};
  double step = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {2.0, 2.5, 2.0}) step *= step < least ? factor : 1;
  const double largest = std::max(std::abs(range.start), std::abs(range.end));
  const int digits = std::clamp(static_cast<int>(std::log10(largest / step)) + 2, 6, 15);
  std::vector<tick> ticks;
  for (int k = 0; k <= most; ++k) {
    const double value = (std::ceil(range.start / step) + k) * step + 0.0;
    if (value <= range.end + 1e-9 * step) ticks.push_back({value, rounded(value, digits)});
  }
  return ticks;
}

inline std::vector<tick> power_ticks(const interval& range, double most) {
  const double decades = std::log10(range.end / range.start);
  if (!(decades > 1.5 && decades < 700)) return even_ticks(range, most / 2);
  std::vector<tick> ticks;
  const auto step = static_cast<int>(std::ceil(decades / most));
  for (auto power = static_cast<int>(std::ceil(std::log10(range.start)));
       std::pow(10.0, power) <= range.end; power += step)
    ticks.push_back({std::pow(10.0, power), rounded(std::pow(10.0, power))});
  return ticks;
}

inline std::vector<tick> month_ticks(const interval& range, const time_axis& axis, int step) {
  namespace chrono = std::chrono;
  const chrono::year_month_day first{chrono::floor<chrono::days>(
      chrono::sys_seconds{chrono::seconds{axis.reading_at(range.start).seconds}})};
  std::vector<tick> ticks;
  for (int month = 12 * int{first.year()} / step * step; month >= 0 && month < 120'000;
       month += step) {
    const instant moment{86400LL * chrono::sys_days{chrono::year{month / 12} / (month % 12 + 1) / 1}
                                       .time_since_epoch()
                                       .count()};
    const double time = axis.time_of_reading(moment);
    if (time > range.end) break;
    if (time >= range.start) ticks.push_back({time, iso_text(moment).substr(0, step < 12 ? 7 : 4)});
  }
  return ticks;
}

/// Round moments of the calendar. The first of some times of day also has its date.
inline std::vector<tick> date_ticks(const interval& range, const time_axis& axis, double most) {
  const double unit = seconds_in(axis.unit);
  const double least = (range.end - range.start) * unit / most;
  if (least < 0.5 || std::max(-range.start, range.end) * unit > 1e11) return {};
  for (const std::int64_t step : {1, 5, 15, 60, 300, 900, 3600, 10'800, 21'600, 43'200, 86'400,
                                  172'800, 604'800, 1'209'600}) {
    if (static_cast<double>(step) < least) continue;
    std::vector<tick> ticks;
    for (instant moment{(axis.reading_at(range.start).seconds / step - 1) * step};
         axis.time_of_reading(moment) <= range.end; moment.seconds += step) {
      const double time = axis.time_of_reading(moment);
      if (time < range.start) continue;
      const std::string text = iso_text(moment);
      const std::string clock = text.substr(11, step < 60 ? 8 : 5);
      if (moment.seconds % 86'400 == 0) {
        ticks.push_back({time, text.substr(0, 10)});
      } else {
        ticks.push_back({time, ticks.empty() ? concat(text.substr(0, 10), " ", clock) : clock});
      }
    }
    return ticks;
  }
  for (const int months : {1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400}) {
    if (months * 2.63e6 >= least) return month_ticks(range, axis, months);
  }
  return month_ticks(range, axis, 12'000);
}

inline std::vector<tick> ticks_of(const chart_axis& axis, double most) {
  if (!axis.marks.empty()) return axis.marks;
  return axis.logarithmic ? power_ticks(axis.range, most) : even_ticks(axis.range, most);
}

/// The range of the finite values, with 0 in it if asked, and a margin.
inline interval range_around(const std::vector<double>& values, bool with_zero) {
  interval range = with_zero ? interval{0, 0} : interval{infinity, -infinity};
  for (const double value : values) {
    if (std::isfinite(value)) range = {std::min(range.start, value), std::max(range.end, value)};
  }
  if (range.start > range.end) return {0, 1};
  const double margin = range.end > range.start ? (range.end - range.start) / 20
                                                : std::max(std::abs(range.end) / 10, 1.0);
  return {with_zero && range.start == 0 ? 0 : range.start - margin, range.end + margin};
}

inline interval positive_range_around(const std::vector<double>& values) {
  interval range{infinity, 0};
  for (const double value : values) {
    if (value > 0 && std::isfinite(value))
      range = {std::min(range.start, value), std::max(range.end, value)};
  }
  return range.end > 0 ? interval{std::max(range.start, 1e-12 * range.end) / 1.3, range.end * 1.3}
                       : interval{0.1, 10};
}

}  // namespace stipple::detail
