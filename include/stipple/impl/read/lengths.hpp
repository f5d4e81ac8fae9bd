#pragma once

// Lengths and points of time, as they are typed in options.

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <stipple/core/time_axis.hpp>
#include <stipple/core/window.hpp>
#include <stipple/impl/read/dates.hpp>

namespace stipple::detail {

/// A number, and the nanoseconds in its unit if it has one.
struct typed_length {
  double count = 0;
  std::optional<double> unit{};
};

/// "12", "90min", "1.5 hours" or "2week". A month has no one length.
inline std::optional<typed_length> parse_length(std::string_view text) {
  if (const std::optional<double> number = parse_number(text)) return typed_length{*number};
  const std::size_t digits = text.find_last_of("0123456789.") + 1;
  const std::optional<double> count = parse_number(text.substr(0, digits));
  const std::string name{trimmed(text.substr(digits))};
  constexpr std::array<std::pair<std::string_view, double>, 18> units{{{"ns", 1},
                                                                       {"us", 1e3},
                                                                       {"ms", 1e6},
                                                                       {"s", 1e9},
                                                                       {"sec", 1e9},
                                                                       {"second", 1e9},
                                                                       {"min", 60e9},
                                                                       {"minute", 60e9},
                                                                       {"h", 3600e9},
                                                                       {"hr", 3600e9},
                                                                       {"hour", 3600e9},
                                                                       {"d", 86400e9},
                                                                       {"day", 86400e9},
                                                                       {"w", 604800e9},
                                                                       {"week", 604800e9},
                                                                       {"y", 31557600e9},
                                                                       {"yr", 31557600e9},
                                                                       {"year", 31557600e9}}};
  for (const auto& [unit, length] : units) {
    if (count &&
        (lower_case(name) == unit || (unit.size() > 1 && lower_case(name) == concat(unit, "s"))))
      return typed_length{*count, length};
  }
  return {};
}

/// A length in model time. `what` names it in messages.
inline double length_of(std::string_view what, std::string_view text,
                        std::optional<time_unit> unit) {
  const std::optional<typed_length> length = parse_length(text);
  if (!length)
    fail(what, " must be a number, which may have a unit, such as 90min or 7day; got ",
         shown(text));
  if (length->unit && !unit)
    fail(what, " has a unit, in ", shown(text),
         ", but the times are plain numbers; leave the unit out, or name theirs (--unit)");
  return length->unit ? length->count * *length->unit / nanoseconds_in(*unit) : length->count;
}

/// The same for the width of bins, which may be so many months or quarters.
inline double resolution_of(std::string_view text, std::optional<time_unit> unit) {
  constexpr std::string_view what = "the resolution (--resolution)";
  for (const auto& [name, months] : {std::pair{"month", 1.0}, {"quarter", 3.0}}) {
    const std::size_t place = text.find(name);
    if (place == std::string_view::npos) continue;
    const std::optional<double> count = parse_number(trimmed(text.substr(0, place)));
    if (count && unit) return *count * months / 12 * length_of(what, "1year", unit);
  }
  const double length = length_of(what, text, unit);
  if (length < 0) fail(what, " must be positive, or 0 for exact times; got ", shown(text));
  return length;
}

/// The time after midnight that "09:30" or "4:15:30 PM" stands for.
inline std::optional<instant> parse_time_of_day(std::string_view text) {
  date_fields fields{1970, 1, 1};
  if (text.find(':') == std::string_view::npos || !fields.take_whole_clock(text) || fields.offset)
    return {};
  const std::optional<stamp> written = fields.written();
  return written ? std::optional{written->reading} : std::nullopt;
}

inline std::int64_t midnight_before(const instant& reading) {
  return reading.seconds - (reading.seconds % seconds_a_day + seconds_a_day) % seconds_a_day;
}

/// The moment at which a clock shows a time of day, on the day of another moment.
inline instant on_day_of(const instant& moment, const instant& time_of_day,
                         const wall_clock& clock) {
  return clock.moment_of(
      {{midnight_before(clock.reading_at(moment)) + time_of_day.seconds, time_of_day.nanoseconds}});
}

/// The model time of a date, or of a time of day if `span` lies within one day.
inline double time_of(std::string_view text, const time_axis& axis, const interval& span) {
  if (const std::optional<instant> time_of_day = parse_time_of_day(text)) {
    if (axis.reading_at(span.end).seconds >
        midnight_before(axis.reading_at(span.start)) + seconds_a_day)
      fail(shown(text), " needs a date, since the events span several days");
    return axis.time_of(on_day_of(axis.moment_at(span.start), *time_of_day, axis.clock));
  }
  const std::optional<stamp> written = date_reader{}.read(text, "", true);
  if (!written || written != date_reader{}.read(text, "", false))
    fail(shown(text), " is not a valid ISO 8601 date, such as 2021-03-01 or 2021-03-01T12:30");
  return axis.time_of(axis.clock.moment_of(*written));
}

}  // namespace stipple::detail
