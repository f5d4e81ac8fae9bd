#pragma once

// The clock that a file is read on: a named zone, that of its stamps, or that of a model.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/core/time_axis.hpp>

namespace stipple::detail {

inline constexpr std::int64_t seconds_an_hour = 3600;

/// The clock of some stamps, each given as its Unix time and its offset. The offset is taken to
/// change midway between two that differ, on the hour if there is room.
inline wall_clock clock_shown_by(std::vector<std::pair<std::int64_t, std::int64_t>> stamps) {
  // No place changes its clock twice in a week.
  constexpr std::int64_t shortest_setting = 7 * seconds_a_day;
  const auto like_first = [&](const auto& each) { return each.second == stamps[0].second; };
  if (std::ranges::all_of(stamps, like_first))
    stamps = {std::ranges::min(stamps), std::ranges::max(stamps)};
  std::ranges::sort(stamps);
  std::vector<clock_setting> settings{{stamps[0].first, stamps[0].second}};
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    const auto [time, offset] = stamps[i];
    if (offset == settings.back().offset) continue;
    const std::int64_t before = stamps[i - 1].first;
    const std::int64_t hour = (before + time) / 2 / seconds_an_hour * seconds_an_hour;
    const std::int64_t from = before < hour && hour <= time ? hour : time;
    if (before == time || (settings.size() > 1 && from - settings.back().from < shortest_setting))
      return wall_clock::of_several_places();
    settings.push_back({from, offset});
  }
  return wall_clock::of_stamps(std::move(settings), stamps.back().first);
}

/// Whether the stamps of another file can be from the same place as those of a model: they agree
/// where both were seen, and elsewhere differ by daylight saving at most.
inline bool is_same_place(const wall_clock& model, const wall_clock& file) {
  // Where the offset changes between two stamps is a guess, so only the outer stamps are compared.
  const auto agrees_at_ends = [](const wall_clock& seen, const wall_clock& other) {
    return std::ranges::all_of(
        std::vector{seen.settings()[0].from, seen.seen_until()}, [&](std::int64_t time) {
          const bool guessed =
              std::ranges::any_of(other.settings().subspan(1), [&](const clock_setting& each) {
                return std::abs(each.from - time) < 7 * seconds_a_day;
              });
          const std::int64_t apart = seen.setting_at(time).offset - other.setting_at(time).offset;
          const bool both = other.settings()[0].from <= time && time <= other.seen_until();
          return std::abs(apart) <= (both && !guessed ? 0 : seconds_an_hour);
        });
  };
  return !file.is_several() && agrees_at_ends(file, model) && agrees_at_ends(model, file);
}

/// A model's clock, with the settings of a file over the time that the file spans.
inline wall_clock extended(const wall_clock& model, const wall_clock& file) {
  std::vector<clock_setting> all;
  const auto add = [&](const clock_setting& next) {
    if (all.empty() || all.back().offset != next.offset) all.push_back(next);
  };
  for (const clock_setting& each : model.settings()) {
    if (each.from < file.settings()[0].from) add(each);
  }
  for (const clock_setting& each : file.settings()) add(each);
  for (const clock_setting& each : model.settings()) {
    if (each.from > file.seen_until()) add(each);
  }
  return wall_clock::of_stamps(std::move(all), std::max(model.seen_until(), file.seen_until()));
}

/// A model's axis, on the clock that a file is to be read on. `shown` is the clock of the file's
/// stamps, or the zone that was named for it.
inline time_axis on_clock(time_axis axis, const wall_clock& shown) {
  const wall_clock& own = axis.clock;
  if (shown.as_written()) return axis;
  if (own.as_written()) {
    // The origin was only a reading so far.
    return {shown.moment_of({axis.origin}), axis.unit, shown};
  }
  // Version 1 of the model file kept no clock.
  const bool unknown = own.zone().empty() && own.seen_until() == wall_clock::never;
  if (!shown.zone().empty()) {
    const bool same = own.zone().empty()
                          ? own.reading_at(axis.origin) == shown.reading_at(axis.origin)
                          : own.zone() == shown.zone();
    if (!same && !unknown)
      fail("the model's hours are those of ",
           own.zone().empty() ? concat("its stamps, such as ", own.text_at(axis.origin))
                              : std::string{own.zone()},
           ", and ", shown.zone(), " would move them; leave out the zone (--zone), or fit again");
    axis.clock = shown;
  } else if (unknown) {
    axis.clock = shown;
  } else if (own.zone().empty() && is_same_place(own, shown)) {
    axis.clock = extended(own, shown);
  }
  return axis;
}

}  // namespace stipple::detail
