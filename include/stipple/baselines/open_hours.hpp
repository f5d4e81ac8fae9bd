#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/calendar.hpp>
#include <stipple/core/events.hpp>

namespace stipple {
namespace detail {

inline calendar_baseline closing_calendar(const time_axis& axis,
                                          const std::vector<std::string>& closed) {
  return calendar_baseline{
      {.axis = axis, .by_weekday = false, .by_month = false, .closed = closed}};
}

/// The days of the week that are not among these.
inline std::vector<std::string> other_days(const std::vector<std::string>& days) {
  if (days.empty()) fail("name at least one day of the week");
  std::vector<std::string> others{weekday_names.begin(), weekday_names.end()};
  for (const std::string& day : days) {
    if (day != "weekdays" && day != "weekends" && std::ranges::count(weekday_names, day) == 0)
      fail("'", day, "' is no day; use ", listed(weekday_names), ", weekdays or weekends");
    std::erase_if(others, [&](const std::string& other) {
      return day == other || day == (other[0] == 'S' ? "weekends" : "weekdays");
    });
  }
  return others;
}

}  // namespace detail

/// The part of a data set outside some closed times, which are spelled as a calendar's are: "Sat",
/// "16:00-09:30" or "2020-12-25". Events in those stay, as history. Throws `argument_error` for a
/// closure that cannot be read or that cuts through bins, and `data_error` if no time is left.
inline events outside_of(const events& data, const time_axis& axis,
                         const std::vector<std::string>& closed) {
  if (closed.empty()) return data;
  const calendar_baseline calendar = detail::closing_calendar(axis, closed);
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    std::vector<interval> pieces;
    for (const interval& piece : run.window().pieces()) {
      for (double from = piece.start; from <= piece.end;) {
        const opening now = calendar.opening(from);
        // The moment of closing is closed.
        const bool goes_on = now.until > piece.end || calendar.opening(now.until).open;
        if (now.open)
          pieces.push_back(
              {from, std::min(piece.end, goes_on ? now.until : std::nextafter(now.until, from))});
        from = now.until;
      }
    }
    if (pieces.empty()) continue;
    const window open{std::move(pieces)};
    runs.push_back(run.observed_in(open));
    if (std::abs(runs.back().window().duration() - open.duration()) > 0.1 * open.duration())
      detail::fail("the closed times, ", detail::listed(closed),
                   ", cut through the bins of the events");
  }
  if (runs.empty())
    detail::fail<data_error>("nothing was observed outside ", detail::listed(closed));
  return data.with(std::move(runs));
}

/// The part that was observed on some days of the week: "Mon" to "Sun", "weekdays" or "weekends".
/// Throws `argument_error` for no day or an unknown one, and as `outside_of` does.
inline events on_days(const events& data, const time_axis& axis,
                      const std::vector<std::string>& days) {
  return outside_of(data, axis, detail::other_days(days));
}

}  // namespace stipple
