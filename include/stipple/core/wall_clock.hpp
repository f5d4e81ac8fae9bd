#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/core/instant.hpp>

namespace stipple {

/// From the Unix time `from` on, a clock is `offset` seconds ahead of UTC.
struct clock_setting {
  std::int64_t from = 0;    ///< In seconds.
  std::int64_t offset = 0;  ///< Negative west of Greenwich.
  /// Such as "CEST", where it is known.
  std::string abbreviation{};

  /// The abbreviation plays no part.
  bool operator==(const clock_setting& other) const {
    return from == other.from && offset == other.offset;
  }
};

/// What the clock on the wall shows at each moment. Hours, weekdays and dates are read from it,
/// while elapsed time is counted between moments, and so stays exact across daylight saving.
class wall_clock {
 public:
  /// A Unix time before all others.
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::min();

  /// The clock of stamps without an offset, which are taken as written.
  wall_clock() = default;

  /// The first setting also holds before its time. `zone_named` looks the settings up. Throws
  /// `argument_error` unless there is at least one, and they are in the order of time.
  static wall_clock of_zone(std::string name, std::vector<clock_setting> settings) {
    return wall_clock{{std::move(name), std::move(settings)}};
  }
  /// The zone whose offset is always 0.
  static wall_clock utc() { return of_zone("UTC", {{0, 0, "UTC"}}); }

  /// The clock that some stamps show, the last of them at the Unix time `seen_until`. Throws as
  /// `of_zone` does.
  static wall_clock of_stamps(std::vector<clock_setting> settings, std::int64_t seen_until) {
    return wall_clock{{"", std::move(settings), seen_until}};
  }

  /// For stamps from several places. They give moments, but no one time of day.
  static wall_clock of_several_places() { return wall_clock{{"", {{0, 0}}, never, true}}; }

  /// Whether it is the clock of stamps without an offset.
  [[nodiscard]] bool as_written() const { return table_ == nullptr; }
  /// Whether it comes from `of_several_places`.
  [[nodiscard]] bool is_several() const { return table_ && table_->several; }
  /// Empty unless it is a named zone.
  [[nodiscard]] std::string_view zone() const {
    return table_ ? std::string_view{table_->zone} : "";
  }
  /// The Unix time of the last stamp, for a clock from `of_stamps`; otherwise `never`.
  [[nodiscard]] std::int64_t seen_until() const { return table_ ? table_->seen_until : never; }
  /// In the order of time; at least one.
  [[nodiscard]] std::span<const clock_setting> settings() const {
    static const clock_setting none{};
    return table_ ? std::span{table_->settings} : std::span{&none, 1};
  }

  /// Throws `data_error` if there is no one time of day. `purpose` is what needs one.
  void check_is_one(std::string_view purpose) const {
    if (is_several())
      detail::fail<data_error>(purpose,
                               " needs one clock, but the offsets of the stamps change back and "
                               "forth; name the zone to use (--zone), such as UTC");
  }

  /// The one that holds at a time.
  [[nodiscard]] const clock_setting& setting_at(std::int64_t unix_time) const {
    const std::span<const clock_setting> all = settings();
    return *(std::ranges::upper_bound(all.subspan(1), unix_time, {}, &clock_setting::from) - 1);
  }

  /// What the clock shows at a moment, counted as if that were UTC.
  [[nodiscard]] instant reading_at(const instant& moment) const {
    return {moment.seconds + setting_at(moment.seconds).offset, moment.nanoseconds};
  }

  /// The first and the last moment with this reading. They differ in the hour that is shown twice.
  /// For a reading that is skipped, both are the moment at which the clock jumps over it.
  [[nodiscard]] std::pair<instant, instant> moments_of(const instant& reading) const {
    const clock_setting& before = setting_at(reading.seconds - detail::seconds_a_day);
    const clock_setting& after = setting_at(reading.seconds + detail::seconds_a_day);
    const instant early{reading.seconds - before.offset, reading.nanoseconds};
    const instant late{reading.seconds - after.offset, reading.nanoseconds};
    if (&before == &after) return {early, early};
    const bool early_holds = early.seconds < after.from;
    const bool late_holds = late.seconds >= after.from;
    if (!early_holds && !late_holds) return {{after.from}, {after.from}};
    return {early_holds ? early : late, late_holds ? late : early};
  }

  /// The moment of a stamp: by its own offset, or else by this clock. Throws `data_error` if it has
  /// none, and the clock is of several places.
  [[nodiscard]] instant moment_of(const detail::stamp& written) const {
    if (written.offset) return written.moment();
    check_is_one("a date without an offset");
    return moments_of(written.reading).first;
  }

  /// ISO 8601, with the offset unless stamps are taken as written.
  [[nodiscard]] std::string text_at(const instant& moment) const {
    if (as_written()) return detail::iso_text(moment);
    return detail::iso_text(reading_at(moment)) +
           detail::offset_text(setting_at(moment.seconds).offset);
  }

  /// Whether the zones, the settings and `seen_until` are the same.
  bool operator==(const wall_clock& other) const {
    return table_ == other.table_ || (table_ && other.table_ && *table_ == *other.table_);
  }

 private:
  struct table {
    std::string zone;
    std::vector<clock_setting> settings;
    std::int64_t seen_until = never;
    bool several = false;
    bool operator==(const table&) const = default;
  };

  explicit wall_clock(table given) : table_{std::make_shared<const table>(std::move(given))} {
    if (table_->settings.empty() ||
        !std::ranges::is_sorted(table_->settings, {}, &clock_setting::from))
      detail::fail("a clock needs at least one setting, and its settings in the order of time");
  }

  std::shared_ptr<const table> table_;
};

}  // namespace stipple
