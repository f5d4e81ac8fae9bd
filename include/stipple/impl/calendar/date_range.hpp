#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include <stipple/core/instant.hpp>

namespace stipple::detail {

inline constexpr std::array<std::string_view, 7> weekday_names{"Mon", "Tue", "Wed", "Thu",
                                                               "Fri", "Sat", "Sun"};

/// Dates as the numbers yyyymmdd, or as mmdd if they come every year. Both ends belong to it.
struct date_range {
  std::int64_t first = 0;
  std::int64_t last = 0;

  [[nodiscard]] bool contains(std::int64_t date) const {
    if (first < 10'000) date %= 10'000;
    return first <= last ? first <= date && date <= last : first <= date || date <= last;
  }
};

/// "2011-04-22", or "12-25" for every year.
inline std::optional<std::int64_t> parse_date(std::string_view text) {
  scanner in{text};
  const bool yearly = text.size() <= 5;
  const auto year = static_cast<int>(yearly ? 0 : in.number(4, 4));
  const auto month = static_cast<int>(yearly || in.take("-") ? in.number(2, 2) : -1);
  const auto day = static_cast<int>(in.take("-") ? in.number(2, 2) : -1);
  // The year 0 was a leap year, so the 29th of February passes.
  if (year < 0 || month < 0 || day < 0 || !in.done() ||
      !(std::chrono::year{year} / month / day).ok())
    return {};
  return 10'000 * year + 100 * month + day;
}

/// One date, or two joined by "..". A yearly range may run over the new year.
inline std::optional<date_range> parse_date_range(std::string_view text) {
  const std::size_t dots = text.find("..");
  const auto first = parse_date(text.substr(0, dots));
  const auto last = dots == std::string_view::npos ? first : parse_date(text.substr(dots + 2));
  if (!first || !last || (*first < 10'000) != (*last < 10'000)) return {};
  if (*first >= 10'000 && *last < *first) return {};
  return date_range{*first, *last};
}

/// Seconds after midnight, from `first` up to but without `last`. It may run over midnight.
struct clock_range {
  std::int64_t first = 0;
  std::int64_t last = 0;

  [[nodiscard]] bool contains(std::int64_t second) const {
    return first < last ? first <= second && second < last : first <= second || second < last;
  }
};

/// "21:00-06:00" or "21:00..06:00".
inline std::optional<clock_range> parse_clock_range(std::string_view text) {
  scanner in{text};
  const auto clock = [&]() -> std::int64_t {
    const std::int64_t hour = in.number(1, 2);
    const std::int64_t minute = in.take(":") ? in.number(2, 2) : -1;
    const bool valid = hour >= 0 && minute >= 0 && minute < 60 && 60 * hour + minute <= 1440;
    return valid ? 3600 * hour + 60 * minute : -1;
  };
  const std::int64_t first = clock();
  const std::int64_t last = in.take("-") || (in.take(".") && in.take(".")) ? clock() : -1;
  if (first < 0 || last < 0 || !in.done() || first % 86400 == last % 86400) return {};
  return clock_range{first % 86400, last % 86400};
}

}  // namespace stipple::detail
