#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <stipple/core/wall_clock.hpp>

namespace stipple {

/// What model time counts.
enum class time_unit {
  ns,   ///< Nanoseconds.
  us,   ///< Microseconds.
  ms,   ///< Milliseconds.
  s,    ///< Seconds.
  min,  ///< Minutes.
  h,    ///< Hours.
  day,  ///< Days of 24 hours.
  year  ///< Years of 365.25 days.
};

namespace detail {

inline constexpr std::array<std::string_view, 8> unit_names{"ns",  "us", "ms",  "s",
                                                            "min", "h",  "day", "year"};

inline double nanoseconds_in(time_unit unit) {
  static constexpr std::array lengths{1.0, 1e3, 1e6, 1e9, 60e9, 3600e9, 86400e9, 31557600e9};
  return lengths.at(static_cast<std::size_t>(unit));
}

inline double seconds_in(time_unit unit) { return nanoseconds_in(unit) / 1e9; }

}  // namespace detail

/// As it is spelled in the enumeration, such as "min".
inline std::string_view name_of(time_unit unit) {
  return detail::unit_names.at(static_cast<std::size_t>(unit));
}

/// The inverse of `name_of`. Throws `argument_error` for any other text.
inline time_unit unit_named(std::string_view name) {
  for (std::size_t i = 0; i < detail::unit_names.size(); ++i) {
    if (detail::unit_names.at(i) == name) return static_cast<time_unit>(i);
  }
  detail::fail("'", name, "' is not a unit of time; use one of ", text::listed(detail::unit_names));
}

/// What model time means on the calendar: so many units since an origin.
struct time_axis {
  instant origin{};                 ///< The moment of model time 0.
  time_unit unit = time_unit::day;  ///< The length of 1 in model time.
  /// Hours, weekdays and dates are read from this.
  wall_clock clock{};

  /// The model time of a moment.
  [[nodiscard]] double time_of(const instant& moment) const {
    return (static_cast<double>(moment.seconds - origin.seconds) * 1e9 +
            static_cast<double>(moment.nanoseconds - origin.nanoseconds)) /
           detail::nanoseconds_in(unit);
  }

  /// The moment of a model time, to the nearest nanosecond that the time can tell. Throws
  /// `argument_error` from 1e12 seconds away from the origin.
  [[nodiscard]] instant moment_at(double time) const {
    const double seconds = time * detail::seconds_in(unit);
    if (!(std::abs(seconds) < 1e12))
      detail::fail("the time ", time, " is too far from its origin to be a date");
    const double whole = std::floor(seconds);
    return detail::normalised(origin.seconds + static_cast<std::int64_t>(whole),
                              origin.nanoseconds + std::llround((seconds - whole) * 1e9));
  }

  /// What the clock shows at a time.
  [[nodiscard]] instant reading_at(double time) const { return clock.reading_at(moment_at(time)); }

  /// The date and the time of day, with the offset from UTC if the clock has one.
  [[nodiscard]] std::string text_at(double time) const { return clock.text_at(moment_at(time)); }

  /// The time at which the clock first shows a reading.
  [[nodiscard]] double time_of_reading(const instant& reading) const {
    return time_of(clock.moments_of(reading).first);
  }

  /// Compares all fields.
  bool operator==(const time_axis&) const = default;
};

}  // namespace stipple
