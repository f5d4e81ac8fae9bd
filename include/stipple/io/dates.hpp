#pragma once

// Dates as people write them.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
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
  std::int64_t offset = 0;

  [[nodiscard]] std::optional<instant> moment() const {
    if (std::min({year, month, day, hour, minute, second}) < 0 || month > 12 || day > 31) return {};
    const std::chrono::year_month_day date =
        std::chrono::year{static_cast<int>(year)} / static_cast<int>(month) / static_cast<int>(day);
    const std::int64_t clock = 3600 * hour + 60 * minute + second;
    // Catalogues hold leap seconds, and seconds that were rounded up to 60.
    if (!date.ok() || minute > 59 || second > 60 ||
        (hour > 23 && (clock > 86400 || nanoseconds > 0)))
      return {};
    return instant{86400 * std::int64_t{std::chrono::sys_days{date}.time_since_epoch().count()} +
                       clock - offset,
                   nanoseconds};
  }

  /// Reads AM or PM, if it is there, and puts the hour right.
  bool take_half_day(scanner& in) {
    const bool after_noon = in.take_word("pm") || in.take_word("p.m.");
    if (!after_noon && !in.take_word("am") && !in.take_word("a.m.")) return false;
    hour = hour < 1 || hour > 12 ? -1 : hour % 12 + (after_noon ? 12 : 0);
    return true;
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

  /// 7:10, 07:10:05.25, 7:10 PM or 7 PM, then an offset from UTC; or nothing at all. With `packed`,
  /// also 0710, 710 or 071005.
  bool take_clock(scanner& in, bool packed) {
    if (in.done()) return true;
    const std::size_t before = in.left();
    hour = in.number(1, packed ? 6 : 2);
    const std::size_t digits = before - in.left();
    const bool has_minutes = digits <= 2 && in.take(":");
    minute = has_minutes ? in.number(2, 2) : 0;
    const bool has_seconds = has_minutes && in.take(":");
    second = has_seconds ? in.number(2, 2) : 0;
    nanoseconds = has_seconds && in.take(".,") ? in.fraction(billion) : 0;
    if (digits > 4) second = std::exchange(hour, hour / 100) % 100;
    if (digits > 2) minute = std::exchange(hour, hour / 100) % 100;
    in.take(" ");
    // A bare number of one or two digits may be an hour, or minutes after midnight.
    if (!take_half_day(in) && !has_minutes && digits <= 2) return false;
    const std::optional<std::int64_t> ahead = parse_offset(in);
    offset = ahead.value_or(0);
    return ahead && in.done();
  }

  bool take_whole_clock(std::string_view text) {
    scanner in{text};
    return take_clock(in, true);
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

/// A date with its year first or last, and its month by name or number. `day_first` decides only
/// between two leading numbers.
inline bool take_date(scanner& in, bool day_first, date_fields& fields) {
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

/// One of strptime's codes.
inline bool take_code(scanner& in, char code, date_fields& fields) {
  if (code == 'Y') return (fields.year = in.number(4, 4)) >= 0;
  if (code == 'y') return (fields.year = full_year(in.number(2, 2))) >= 0;
  if (code == 'm') return (fields.month = in.number(1, 2)) >= 0;
  if (code == 'd' || code == 'e') return (fields.day = in.number(1, 2)) >= 0;
  if (code == 'H' || code == 'I') return (fields.hour = in.number(1, 2)) >= 0;
  if (code == 'M') return (fields.minute = in.number(1, 2)) >= 0;
  if (code == 'S') return (fields.second = in.number(1, 2)) >= 0;
  if (code == 'b' || code == 'B' || code == 'h') return fields.take_month_name(in);
  if (code == 'p') return fields.take_half_day(in);
  if (code == '%') return in.take("%");
  if (code == 'f') fields.nanoseconds = in.fraction(billion);
  if (code == 'a' || code == 'A') pass_weekday(in);
  if (code != 'z' && code != 'Z') return true;
  const std::optional<std::int64_t> ahead = parse_offset(in);
  fields.offset = ahead.value_or(0);
  return ahead.has_value();
}

/// Reads the stamps of one file, by a format or as they come. A stamp may be split into a date and
/// a clock; a clock in the date's own text must then be midnight, as exports write it.
class date_reader {
 public:
  explicit date_reader(std::string format = "") : format_{std::move(format)} {
    for (std::size_t i = 0; (i = format_.find('%', i)) != std::string::npos; i += 2) {
      const char code = i + 1 < format_.size() ? format_[i + 1] : ' ';
      for (const auto& [short_form, whole] :
           {std::pair{'F', "%Y-%m-%d"}, {'T', "%H:%M:%S"}, {'R', "%H:%M"}, {'D', "%m/%d/%y"}}) {
        if (code == short_form) format_.replace(i, 2, whole);
      }
      if (std::string_view{"YymdeHIMSbBhpfaAzZ%FTRD"}.find(code) == std::string_view::npos)
        fail("the date format has the unknown code '", format_.substr(i, 2),
             "'; the known ones are %Y %y %m %d %e %b %B %a %A %H %I %M %S %f %p %z %F %T %R %D");
    }
    is_clock_ = true;
    for (const char* code : {"%Y", "%y", "%m", "%d", "%e", "%b", "%B", "%h"})
      is_clock_ = is_clock_ && format_.find(code) == std::string::npos;
  }

  [[nodiscard]] const std::string& format() const { return format_; }

  [[nodiscard]] std::optional<instant> read(std::string_view date, std::string_view clock,
                                            bool day_first) const {
    date_fields fields;
    if (!format_.empty() && !clock.empty()) {
      const std::string joined = concat(date, " ", clock);
      scanner whole{joined};
      if (take_format(whole, fields) && whole.done()) return fields.moment();
      fields = {};
    }
    scanner in{date};
    if (!(format_.empty() ? take_date(in, day_first, fields) : take_format(in, fields))) return {};
    const bool separated = in.done() || in.take("Tt ,");
    in.take(" ");
    if (!separated || !fields.take_clock(in, true)) return {};
    if (clock.empty()) return fields.moment();
    scanner later{clock};
    const bool at_midnight = fields.hour + fields.minute + fields.second + fields.nanoseconds == 0;
    return at_midnight && fields.take_clock(later, true) ? fields.moment() : std::nullopt;
  }

 private:
  bool take_format(scanner& in, date_fields& fields) const {
    if (is_clock_) fields = {1970, 1, 1};
    for (std::size_t i = 0; i < format_.size(); ++i) {
      const bool is_space = format_[i] == ' ';
      if (format_[i] == '%' ? !take_code(in, format_[++i], fields) : !in.take({&format_[i], 1}))
        return false;
      while (is_space && in.take(" ")) {
      }
    }
    return true;
  }

  std::string format_;
  bool is_clock_ = false;  // A format without any part of a date reads times of one day.
};

}  // namespace stipple::detail
