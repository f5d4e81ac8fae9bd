#pragma once

// Dates as people write them, when no format is given.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include <stipple/core/instant.hpp>

namespace stipple::detail {

/// The parts of a stamp, as they are read.
struct date_fields {
  std::int64_t year = -1;
  std::int64_t month = -1;
  std::int64_t day = -1;
  std::int64_t hour = 0;
  std::int64_t minute = 0;
  std::int64_t second = 0;
  std::int64_t nanoseconds = 0;
  std::optional<std::int64_t> offset{};

  /// Nothing if there is no such date or time.
  [[nodiscard]] std::optional<stamp> written() const {
    if (std::min({year, month, day, hour, minute, second}) < 0 || year > 9999 || month > 12 ||
        day > 31 || hour > 24)
      return {};
    const std::chrono::year_month_day date =
        std::chrono::year{static_cast<int>(year)} / static_cast<int>(month) / static_cast<int>(day);
    // Catalogues hold leap seconds, and seconds that were rounded up to 60.
    if (!date.ok() || minute > 59 || second > 60 ||
        (hour == 24 && minute + second + nanoseconds > 0))
      return {};
    const std::int64_t days = std::chrono::sys_days{date}.time_since_epoch().count();
    return stamp{{seconds_a_day * days + 3600 * hour + 60 * minute + second, nanoseconds}, offset};
  }

  [[nodiscard]] bool at_midnight() const { return hour + minute + second + nanoseconds == 0; }

  /// The day of the year counts from 1.
  bool set_ordinal(std::int64_t day_of_year) {
    const std::chrono::year own{static_cast<int>(year)};
    set_date(std::chrono::sys_days{own / 1 / 1} + std::chrono::days{day_of_year - 1});
    return year == int{own};
  }

  /// An ISO week belongs to the year that its Thursday is in. Monday is day 1.
  bool set_week_date(std::int64_t week, std::int64_t weekday) {
    namespace chrono = std::chrono;
    const chrono::year own{static_cast<int>(year)};
    const chrono::sys_days thursday =
        chrono::sys_days{own / 1 / chrono::Thursday[1]} + chrono::days{7 * (week - 1)};
    set_date(thursday + chrono::days{weekday - 4});
    return chrono::year_month_day{thursday}.year() == own && weekday >= 1 && weekday <= 7;
  }

  bool take_month_name(scanner& in) {
    static constexpr std::array<std::string_view, 12> names{
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!in.take_word(names.at(i)) && !(i == 8 && in.take_word("sept")) &&
          !in.take_word(names.at(i).substr(0, 3)))
        continue;
      month = static_cast<std::int64_t>(i) + 1;
      return true;
    }
    return false;
  }

  /// 7:10, 07:10:05.25, 7:10 PM, 7 PM, 0710, 710 or 071005.25, then any offset from UTC; or nothing
  /// at all. It must end the text.
  bool take_clock(scanner& in) {
    if (in.done()) return true;
    // Fortran pads with a space.
    const auto two_digits = [&] { return in.take(" ") ? in.number(1, 1) : in.number(2, 2); };
    const std::size_t digits = std::min<std::size_t>(in.digits_ahead(), 6);
    hour = in.number(1, 6);
    const bool has_minutes = digits <= 2 && in.take(":");
    minute = has_minutes ? two_digits() : 0;
    const bool has_seconds = has_minutes && in.take(":");
    second = has_seconds ? two_digits() : 0;
    if (digits > 4) second = std::exchange(hour, hour / 100) % 100;
    if (digits > 2) minute = std::exchange(hour, hour / 100) % 100;
    nanoseconds = (has_seconds || digits == 6) && in.take(".,") ? in.fraction(billion) : 0;
    in.take(" ");
    // A bare number of one or two digits may be an hour, or minutes after midnight.
    if (!take_half_day(in) && !has_minutes && digits <= 2) return false;
    return take_offset(in, offset) && in.done();
  }

  bool take_whole_clock(std::string_view text) {
    scanner in{text};
    return take_clock(in);
  }

 private:
  void set_date(const std::chrono::year_month_day& date) {
    year = int{date.year()};
    month = unsigned{date.month()};
    day = unsigned{date.day()};
  }

  /// Reads AM or PM, if it is there, and puts the hour right.
  bool take_half_day(scanner& in) {
    const bool after_noon = in.take_word("pm") || in.take_word("p.m.");
    if (!after_noon && !in.take_word("am") && !in.take_word("a.m.")) return false;
    hour = hour < 1 || hour > 12 ? -1 : hour % 12 + (after_noon ? 12 : 0);
    return true;
  }
};

/// As strptime has it: 69 to 99 are in the last century.
inline std::int64_t full_year(std::int64_t two_digits) {
  return two_digits < 0 ? -1 : two_digits + (two_digits < 69 ? 2000 : 1900);
}

inline void pass_weekday(scanner& in) {
  for (const std::string_view name :
       {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) {
    if (in.take_word(name) || in.take_word(name.substr(0, 3))) return;
  }
}

inline void pass_separators(scanner& in) {
  while (in.take(" ,./-")) {
  }
}

/// The other dates of ISO 8601: 2021-060, 2021-W09-1, 2021W091, and 20210301 where a T follows.
inline bool take_other_iso_date(scanner& in, date_fields& fields) {
  const bool packed = in.digits_ahead() == 8;
  fields.year = in.number(4, 4);
  if (fields.year < 0) return false;
  if (packed) {
    fields.month = in.number(2, 2);
    fields.day = in.number(2, 2);
    return scanner{in}.take("T");
  }
  const bool dashed = in.take("-");
  if (!in.take("W")) return dashed && in.digits_ahead() == 3 && fields.set_ordinal(in.number(3, 3));
  const std::int64_t week = in.number(2, 2);
  return in.take("-") == dashed && fields.set_week_date(week, in.number(1, 1));
}

/// A date with its year first or last, and its month by name or number. `day_first` decides only
/// between two leading numbers.
inline bool take_date(scanner& in, bool day_first, date_fields& fields) {
  if (scanner other = in; take_other_iso_date(other, fields)) {
    in = other;
    return true;
  }
  pass_weekday(in);
  while (in.take(" ,")) {
  }
  const bool month_leads = fields.take_month_name(in);
  if (month_leads) pass_separators(in);
  const std::size_t before = in.left();
  const std::int64_t first = in.number(1, 4);
  const bool year_leads = before - in.left() == 4 && !month_leads;
  for (const std::string_view ending : {"st", "nd", "rd", "th"}) in.take_word(ending);
  const std::size_t unseparated = in.left();
  pass_separators(in);
  const bool named = month_leads || fields.take_month_name(in);
  if (!named && in.left() == unseparated) return false;
  const std::int64_t second = named ? fields.month : in.number(1, 2);
  const std::size_t joined = in.left();
  pass_separators(in);
  if (!named && in.left() == joined) return false;
  const std::size_t last = in.left();
  const std::int64_t third = in.number(1, year_leads ? 2 : 4);
  const bool swapped = !year_leads && !named && !day_first;
  fields.month = swapped ? first : second;
  fields.day = year_leads ? third : (swapped ? second : first);
  // With a year of two digits, any of the three numbers may be the year.
  if (!year_leads && last - in.left() != 4 && !(named && last - in.left() == 2)) return false;
  fields.year = year_leads ? first : (last - in.left() == 4 ? third : full_year(third));
  return true;
}

}  // namespace stipple::detail
