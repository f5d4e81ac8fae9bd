#pragma once

// Named time zones, from Abseil's time library. Link the CMake target stipple::zones.

#include <string>
#include <utility>
#include <vector>

#include <absl/time/time.h>

#include <stipple/core/wall_clock.hpp>

namespace stipple {

/// The clock of an IANA zone, such as "America/New_York". Throws `argument_error` for an unknown
/// name.
inline wall_clock zone_named(const std::string& name) {
  if (name == "UTC") return wall_clock::utc();
  // Abseil would also take a path, or the machine's own zone, which a model file cannot carry.
  const bool is_name = name != "localtime" && !name.starts_with('/') &&
                       name.find_first_of(".:") == std::string::npos;
  absl::TimeZone zone;
  if (!is_name || !absl::LoadTimeZone(name, &zone))
    detail::fail("the zone must have an IANA name, such as Europe/Paris or UTC; '", name,
                 "' is not in the time zone database");
  // No clock was set to a zone's time before the first, and no rule is known for the last.
  const absl::Time first = absl::FromCivil(absl::CivilYear{1800}, zone);
  const absl::Time last = absl::FromCivil(absl::CivilYear{2100}, zone);
  std::vector<clock_setting> settings;
  absl::TimeZone::CivilTransition next;
  for (absl::Time from = first; from < last; from = zone.At(next.to).trans) {
    const absl::TimeZone::CivilInfo rule = zone.At(from);
    settings.push_back({absl::ToUnixSeconds(from), rule.offset, rule.zone_abbr});
    if (!zone.NextTransition(from, &next)) break;
  }
  return wall_clock::of_zone(name, std::move(settings));
}

}  // namespace stipple
