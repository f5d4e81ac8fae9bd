#pragma once

// Named time zones, from Howard Hinnant's tz library. Link the CMake target stipple::zones.

#include <chrono>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <date/tz.h>

#include <stipple/core/wall_clock.hpp>

namespace stipple {

/// The clock of an IANA zone, such as "America/New_York". Throws `argument_error` for an unknown
/// name.
inline wall_clock zone_named(const std::string& name) {
  if (name == "UTC") return wall_clock::utc();
  const date::time_zone* zone = nullptr;
  try {
    zone = date::locate_zone(name);
  } catch (const std::runtime_error& problem) {
    detail::fail("the zone must have an IANA name, such as Europe/Paris or UTC: ", problem.what());
  }
  // No clock was set to a zone's time before the first, and no rule is known for the last.
  const date::sys_seconds first = date::sys_days{date::year{1800} / 1 / 1};
  const date::sys_seconds last = date::sys_days{date::year{2100} / 1 / 1};
  std::vector<clock_setting> settings;
  for (date::sys_seconds from = first; from < last;) {
    const date::sys_info rule = zone->get_info(from);
    settings.push_back({from.time_since_epoch().count(), rule.offset.count(), rule.abbrev});
    from = rule.end;
  }
  return wall_clock::of_zone(name, std::move(settings));
}

}  // namespace stipple
