#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/open_hours.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Times of the clock at which no event ever falls, although many would be expected.
class closure_search {
 public:
  /// The higher the `branching`, the fewer clusters there are, and the longer the gaps between
  /// them.
  closure_search(const events& data, const data_summary& summary, const time_axis& axis,
                 double branching = 0)
      : count_{static_cast<double>(summary.scored)},
        least_missed_{2 * std::log(std::max(count_, 20.0)) /
                      std::max(1 - branching, least_untriggered)},
        tick_{summary.shortest_gap * seconds_in(axis.unit)},
        by_minute_(minutes_a_day) {
    for (const sequence& run : data.sequences()) {
      for (const interval& piece : run.window().pieces()) {
        for (std::int64_t day = day_of(axis.reading_at(piece.start)) + 1;
             day < day_of(axis.reading_at(piece.end)) && by_day_.size() < most_days; ++day)
          by_day_.try_emplace(day, 0);
      }
    }
    for_each_tally(data, [&](const tally& each) {
      // Rounding may have left the time a hair before its minute.
      instant reading = axis.reading_at(each.span.start);
      reading.seconds += reading.nanoseconds > 999'000'000 ? 1 : 0;
      by_minute_[(reading.seconds - day_of(reading) * seconds_a_day) / 60] += each.count;
      by_day_[day_of(reading)] += each.count;
    });
  }

  /// Such as "16:00-09:30". Each edge is the roundest time that gives up little.
  [[nodiscard]] std::vector<std::string> hours() const {
    constexpr std::int64_t shortest_closure = 30;
    constexpr double given_up = 3;
    std::vector<std::int64_t> used;
    for (std::int64_t minute = 0; minute < minutes_a_day; ++minute) {
      if (by_minute_[minute] > 0) used.push_back(minute);
    }
    // A few times of day are those of a coarse clock.
    const auto tick = static_cast<std::int64_t>(std::ceil(std::min(tick_ / 60, 1e6) - 1e-6));
    if (by_day_.size() < 3 || tick > 60 ||
        static_cast<std::int64_t>(used.size()) * std::max<std::int64_t>(tick, 1) < 30)
      return {};
    used.push_back(used[0] + minutes_a_day);
    std::vector<std::pair<std::int64_t, std::int64_t>> gaps;
    double open = minutes_a_day;
    for (std::size_t k = 0; k + 1 < used.size(); ++k) {
      const std::int64_t first = used[k] + std::max<std::int64_t>(tick, 1);
      if (used[k + 1] - first < shortest_closure ||
          static_cast<double>(used[k + 1] - first) * count_ / minutes_a_day < least_missed_ / 2)
        continue;
      gaps.emplace_back(first, used[k + 1]);
      open -= static_cast<double>(used[k + 1] - first);
    }
    const double slack = given_up * open / count_;
    const auto roundest = [&](std::int64_t minute, bool upward) {
      for (const std::int64_t grid : {60, 30, 15, 5}) {
        const std::int64_t moved = (minute + (upward ? grid - 1 : 0)) / grid * grid;
        if (static_cast<double>(std::abs(moved - minute)) <= slack) return moved;
      }
      return minute;
    };
    std::vector<std::string> closed;
    for (const auto& [first, last] : gaps) {
      const std::int64_t from = roundest(first, true);
      const std::int64_t to = roundest(last, false);
      if (static_cast<double>(to - from) * count_ / open >= least_missed_)
        closed.push_back(concat(clock_text(from), "-", clock_text(to)));
    }
    return closed;
  }

  /// Such as "Sat".
  [[nodiscard]] std::vector<std::string> weekdays() const {
    std::vector<std::string> closed;
    for (std::size_t weekday = 0; weekday < 7; ++weekday) {
      if (is_closed(weekday)) closed.emplace_back(weekday_names.at(weekday));
    }
    return closed;
  }

  /// Empty days among busy ones, such as "2020-12-24..2020-12-27".
  [[nodiscard]] std::vector<std::string> dates() const {
    constexpr double busy = 10;
    std::array<bool, 7> closed_weekdays{};
    for (std::size_t weekday = 0; weekday < 7; ++weekday)
      closed_weekdays.at(weekday) = is_closed(weekday);
    std::vector<double> counts;
    std::vector<std::pair<std::int64_t, std::int64_t>> ranges;
    bool in_range = false;
    for (const auto& [day, count] : by_day_) {
      if (closed_weekdays.at(weekday_of(day))) continue;
      counts.push_back(count);
      if (count == 0 && !in_range) ranges.emplace_back(day, day);
      if (count == 0) ranges.back().second = day;
      in_range = count == 0;
    }
    if (tick_ > 1.5 * seconds_a_day || counts.empty() || quantile_of(counts, 0.15) < busy)
      return {};
    std::vector<std::string> closed;
    closed.reserve(ranges.size());
    const auto date = [](std::int64_t day) {
      return iso_text({day * seconds_a_day}).substr(0, 10);
    };
    for (const auto& [first, last] : ranges)
      closed.push_back(first == last ? date(first) : concat(date(first), "..", date(last)));
    return closed;
  }

 private:
  static constexpr std::int64_t minutes_a_day = 1440;
  // A fit that does not know of a closure takes it for branching near 1.
  static constexpr double least_untriggered = 0.4;
  static constexpr std::size_t most_days = 100'000;

  static std::int64_t day_of(const instant& reading) {
    return (reading.seconds - (reading.seconds < 0 ? seconds_a_day - 1 : 0)) / seconds_a_day;
  }
  /// From Monday. The first of January 1970 was a Thursday.
  static std::size_t weekday_of(std::int64_t day) {
    return static_cast<std::size_t>((day % 7 + 10) % 7);
  }
  static std::string clock_text(std::int64_t minute) {
    const std::int64_t hour = minute / 60 % 24;
    return concat(hour < 10 ? "0" : "", hour, minute % 60 < 10 ? ":0" : ":", minute % 60);
  }

  [[nodiscard]] bool is_closed(std::size_t weekday) const {
    double days = 0;
    for (const auto& [day, count] : by_day_) {
      if (weekday_of(day) != weekday) continue;
      if (count > 0) return false;
      ++days;
    }
    return by_day_.size() > 7 && tick_ < 1.5 * seconds_a_day &&
           days * count_ / (static_cast<double>(by_day_.size()) - days) >= least_missed_;
  }

  double count_;
  double least_missed_;
  double tick_;  // In seconds.
  std::vector<double> by_minute_;
  std::map<std::int64_t, double> by_day_;
};

}  // namespace stipple::detail
