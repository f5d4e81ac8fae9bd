#pragma once

#include <algorithm>
#include <cmath>
#include <stipple/baselines/calendar.hpp>
#include <stipple/core/events.hpp>
#include <string>
#include <utility>
#include <vector>

namespace stipple {

/// The part of a data set that was observed on some days of the week: "Mon" to "Sun", "weekdays" or
/// "weekends". Events on other days stay, as history.
inline events on_days(const events& data, const time_axis& axis,
                      const std::vector<std::string>& days) {
  const std::vector<std::string> week{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
  std::vector<std::string> others = week;
  for (const std::string& day : days) {
    if (day != "weekdays" && day != "weekends" && std::ranges::count(week, day) == 0)
      detail::fail("'", day, "' is no day; use ", detail::listed(week), ", weekdays or weekends");
    std::erase_if(others, [&](const std::string& other) {
      return day == other || day == (other[0] == 'S' ? "weekends" : "weekdays");
    });
  }
  if (days.empty()) detail::fail("name at least one day of the week");
  if (others.empty()) return data;
  const calendar_baseline calendar{
      {.axis = axis, .by_weekday = false, .by_month = false, .closed = others}};
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    std::vector<interval> pieces;
    for (const interval& piece : run.window().pieces()) {
      for (double from = piece.start; from <= piece.end;) {
        const opening now = calendar.opening(from);
        // Midnight belongs to the day that it starts.
        const bool goes_on = calendar.opening(now.until).open;
        if (now.open)
          pieces.push_back(
              {from, std::min(piece.end, goes_on ? now.until : std::nextafter(now.until, from))});
        from = now.until;
      }
    }
    if (!pieces.empty()) runs.push_back(run.scored_in(std::move(pieces)));
  }
  if (runs.empty()) detail::fail<data_error>("nothing was observed on ", detail::listed(days));
  return {std::move(runs), data.type_names(), data.resolution()};
}

}  // namespace stipple
