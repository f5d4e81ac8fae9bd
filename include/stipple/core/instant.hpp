#pragma once

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <stipple/support/error.hpp>

namespace stipple {

/// A moment since 1970 in whole numbers, so that stamps are subtracted before anything is rounded.
struct instant {
  std::int64_t seconds = 0;      ///< Unix time; negative before 1970.
  std::int64_t nanoseconds = 0;  ///< From 0 to 999,999,999.
  /// The earlier is the lesser.
  auto operator<=>(const instant&) const = default;
};

namespace detail {

inline constexpr std::int64_t billion = 1'000'000'000;
inline constexpr std::int64_t seconds_a_day = 86'400;

/// A date and time as it was written: what the clock showed, and any offset from UTC in seconds.
struct stamp {
  instant reading{};
  std::optional<std::int64_t> offset{};

  /// Without an offset, the reading is taken as UTC.
  [[nodiscard]] instant moment() const {
    return {reading.seconds - offset.value_or(0), reading.nanoseconds};
  }
  bool operator==(const stamp&) const = default;
};

inline instant normalised(std::int64_t seconds, std::int64_t nanoseconds) {
  const std::int64_t carry = nanoseconds / billion - (nanoseconds % billion < 0 ? 1 : 0);
  return {seconds + carry, nanoseconds - carry * billion};
}

/// Takes a text apart from the left.
class scanner {
 public:
  explicit scanner(std::string_view text) : rest_{text} {}

  [[nodiscard]] bool done() const { return rest_.empty(); }

  /// Consumes the next character if it is one of these.
  bool take(std::string_view any_of) {
    if (done() || any_of.find(rest_.front()) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// Consumes a word, given in lower case, if it comes next in any case.
  bool take_word(std::string_view word) {
    const auto same = [](char given, char wanted) {
      return given == wanted || (wanted >= 'a' && wanted <= 'z' && given == wanted - 'a' + 'A');
    };
    if (!std::ranges::equal(rest_.substr(0, word.size()), word, same)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  [[nodiscard]] std::size_t left() const { return rest_.size(); }
  /// How many digits come next.
  [[nodiscard]] std::size_t digits_ahead() const {
    return std::min(rest_.find_first_not_of("0123456789"), rest_.size());
  }

  /// From `least` to `most` digits, or else -1.
  std::int64_t number(std::size_t least, std::size_t most) {
    std::int64_t value = 0;
    std::size_t count = 0;
    for (; count < most && at_digit(); ++count) value = 10 * value + next_digit();
    return count >= least ? value : -1;
  }

  /// The digits after a decimal mark, in units of which `whole` make 1. Finer ones are dropped.
  std::int64_t fraction(std::int64_t whole) {
    std::int64_t value = 0;
    while (at_digit()) value += next_digit() * (whole /= 10);
    return value;
  }

 private:
  [[nodiscard]] bool at_digit() const {
    return !done() && rest_.front() >= '0' && rest_.front() <= '9';
  }
  std::int64_t next_digit() {
    const std::int64_t digit = rest_.front() - '0';
    rest_.remove_prefix(1);
    return digit;
  }

  std::string_view rest_;
};

/// Reads the seconds by which a stamp is ahead of UTC, if it goes on. False if what follows is no
/// offset.
inline bool take_offset(scanner& in, std::optional<std::int64_t>& offset) {
  in.take(" ");
  if (in.done()) return true;
  offset = 0;
  if (in.take("Zz") || ((in.take_word("utc") || in.take_word("gmt")) && in.done())) return true;
  const bool behind = in.take("-");
  if (!behind && !in.take("+")) return false;
  const std::int64_t hours = in.number(2, 2);
  const std::int64_t minutes = in.take(":") || !in.done() ? in.number(2, 2) : 0;
  const std::int64_t seconds = in.take(":") ? in.number(2, 2) : 0;
  offset = (behind ? -1 : 1) * (3600 * hours + 60 * minutes + seconds);
  return std::min({hours, minutes, seconds}) >= 0 && hours < 24 && minutes < 60 && seconds < 60;
}

/// ISO 8601, from 2021-03-01 to 2021-03-01T12:30:05.25+01:00; a space may stand for the T.
inline std::optional<stamp> parse_iso(std::string_view text) {
  scanner in{text};
  const auto year = static_cast<int>(in.number(4, 4));
  const auto month = static_cast<int>(in.take("-/") ? in.number(1, 2) : -1);
  const auto day = static_cast<int>(in.take("-/") ? in.number(1, 2) : -1);
  if (year < 0 || month < 0 || day < 0) return {};
  const std::chrono::year_month_day date = std::chrono::year{year} / month / day;
  if (!date.ok()) return {};
  const std::int64_t midnight =
      seconds_a_day * std::int64_t{std::chrono::sys_days{date}.time_since_epoch().count()};
  if (in.done()) return stamp{{midnight}};

  const std::int64_t hour = in.take("Tt ") ? in.number(1, 2) : -1;
  const std::int64_t minute = in.take(":") ? in.number(2, 2) : -1;
  const bool has_seconds = in.take(":");
  const std::int64_t second = has_seconds ? in.number(2, 2) : 0;
  const std::int64_t nanoseconds = has_seconds && in.take(".,") ? in.fraction(billion) : 0;
  std::optional<std::int64_t> offset;
  if (!take_offset(in, offset) || !in.done()) return {};
  // Catalogues hold leap seconds, and seconds that were rounded up to 60.
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60) return {};
  const std::int64_t clock = 3600 * hour + 60 * minute + second;
  if (hour > 23 && (clock > seconds_a_day || nanoseconds > 0)) return {};
  return stamp{{midnight + clock, nanoseconds}, offset};
}

/// A Unix time in ticks of so many nanoseconds, up to a second.
inline std::optional<instant> parse_epoch(std::string_view text, std::int64_t tick) {
  const std::int64_t per_second = billion / tick;
  const std::optional<double> rough = parse_number(text);
  if (!rough || std::abs(*rough) > 9e18 ||
      std::abs(*rough) > 2.5e11 * static_cast<double>(per_second))
    return {};
  scanner in{text};
  const std::int64_t sign = in.take("-") ? -1 : 1;
  in.take("+");
  std::int64_t whole = 0;
  for (std::int64_t digit = 0; (digit = in.number(1, 1)) >= 0 && whole < 900'000'000'000'000'000;)
    whole = 10 * whole + digit;
  std::int64_t part = in.take(".") ? in.fraction(tick) : 0;
  if (!in.done()) {
    // With an exponent, the text was a double when it was written.
    whole = static_cast<std::int64_t>(std::abs(*rough));
    part =
        std::llround((std::abs(*rough) - static_cast<double>(whole)) * static_cast<double>(tick));
  }
  return normalised(sign * (whole / per_second), sign * (whole % per_second * tick + part));
}

inline std::string padded(std::int64_t value, std::size_t width) {
  const std::string digits = to_text(value);
  return std::string(width - std::min(width, digits.size()), '0') + digits;
}

/// "Z" or "+01:00". Local mean times also have seconds.
inline std::string offset_text(std::int64_t offset) {
  if (offset == 0) return "Z";
  const std::int64_t size = std::abs(offset);
  return concat(offset < 0 ? "-" : "+", padded(size / 3600, 2), ":", padded(size / 60 % 60, 2),
                size % 60 == 0 ? "" : ":" + padded(size % 60, 2));
}

inline std::string iso_text(const instant& moment) {
  const std::chrono::sys_seconds point{std::chrono::seconds{moment.seconds}};
  const auto midnight = std::chrono::floor<std::chrono::days>(point);
  const std::chrono::year_month_day date{midnight};
  const std::int64_t clock = (point - midnight).count();
  std::string text = padded(int{date.year()}, 4);
  const auto add = [&text](char before, std::int64_t number, std::size_t digits) {
    text.append(1 + digits, before);
    for (auto digit = text.rbegin(); digits-- > 0; number /= 10)
      *digit++ = static_cast<char>('0' + number % 10);
  };
  add('-', unsigned{date.month()}, 2);
  add('-', unsigned{date.day()}, 2);
  add('T', clock / 3600, 2);
  add(':', clock / 60 % 60, 2);
  add(':', clock % 60, 2);
  if (moment.nanoseconds == 0) return text;
  add('.', moment.nanoseconds, 9);
  text.erase(text.find_last_not_of('0') + 1);
  return text;
}

}  // namespace detail
}  // namespace stipple
