#pragma once

// What a model file says of time, and of how the events were read.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <stipple/impl/files/json_view.hpp>
#include <stipple/io/read_options.hpp>

namespace stipple::detail {

/// A zone's older rules would only fill a file, and its name brings them back. They are kept only
/// if it is to be `whole`.
inline json axis_json(const time_axis& axis, bool whole = false) {
  const wall_clock& clock = axis.clock;
  json part{{"origin", clock.text_at(axis.origin)}, {"unit", name_of(axis.unit)}};
  if (!clock.zone().empty()) part["zone"] = clock.zone();
  if (clock.zone() == "UTC" || (clock.zone().empty() && clock.seen_until() == wall_clock::never))
    return part;
  const clock_setting& first = whole || clock.zone().empty()
                                   ? clock.settings()[0]
                                   : clock.setting_at(axis.origin.seconds - 366 * seconds_a_day);
  for (const clock_setting& each : clock.settings()) {
    if (each.from >= first.from) part["clock"].push_back(clock.text_at({each.from}));
  }
  if (clock.zone().empty()) part["seen_until"] = clock.text_at({clock.seen_until()});
  return part;
}

inline stamp read_stamp(const json_view& part) {
  const std::optional<stamp> written = parse_iso(part.text());
  if (!written) part.refuse("must be an ISO 8601 date, got ", shown(part.text()));
  return *written;
}

inline time_unit read_unit(const json_view& part) {
  return unit_named(part.one_of({unit_names.begin(), unit_names.end()}));
}

inline time_axis read_axis(const json_view& part) {
  part.allow_only({"origin", "unit", "zone", "clock", "seen_until"});
  const stamp origin = read_stamp(part["origin"]);
  time_axis axis{origin.moment(), read_unit(part["unit"])};
  const std::string zone = part.has("zone") ? part["zone"].text() : "";
  if (zone == "UTC") {
    axis.clock = wall_clock::utc();
  } else if (!zone.empty() || part.has("clock") || part.has("seen_until")) {
    std::vector<clock_setting> settings;
    for (const json_view& entry : part["clock"].entries()) {
      const stamp first = read_stamp(entry);
      settings.push_back({first.moment().seconds, first.offset.value_or(0)});
    }
    axis.clock = part["clock"].made_by([&] {
      return zone.empty()
                 ? wall_clock::of_stamps(settings, read_stamp(part["seen_until"]).moment().seconds)
                 : wall_clock::of_zone(zone, settings);
    });
  } else if (origin.offset) {
    axis.clock = wall_clock::of_stamps({{axis.origin.seconds, *origin.offset}}, wall_clock::never);
  }
  axis.origin = axis.clock.moment_of(origin);
  return axis;
}

inline json reading_json(const event_reading& reading) {
  json part = json::object();
  if (reading.min_mark) part["min_mark"] = *reading.min_mark;
  if (reading.resolution) part["resolution"] = *reading.resolution;
  if (reading.observed.spread) part["spread"] = true;
  if (reading.observed.keep_ties) part["keep_ties"] = true;
  if (!reading.closed_hours.empty()) part["closed_hours"] = reading.closed_hours;
  if (!reading.days.empty()) part["days"] = reading.days;
  if (!reading.where.empty()) part["where"] = reading.where;
  if (reading.unit) part["unit"] = name_of(*reading.unit);
  if (reading.observed.shared_start) part["shared_start"] = true;
  if (reading.observed.shared_end) part["shared_end"] = true;
  if (reading.observed.from_first) part["from_first"] = true;
  if (const auto& past = reading.observed.past)
    part["past"] = {{"rate", past->rates}, {"length", past->length}};
  return part;
}

inline event_reading read_reading(const json_view& part) {
  part.allow_only({"min_mark", "resolution", "spread", "keep_ties", "closed_hours", "days", "where",
                   "unit", "shared_start", "shared_end", "from_first", "past"});
  event_reading reading;
  if (part.has("min_mark")) reading.min_mark = part["min_mark"].number();
  if (part.has("resolution")) reading.resolution = part["resolution"].number(domain::non_negative);
  if (part.has("closed_hours")) reading.closed_hours = part["closed_hours"].texts();
  if (part.has("days")) reading.days = part["days"].texts();
  if (part.has("where")) reading.where = part["where"].texts();
  if (part.has("unit")) reading.unit = read_unit(part["unit"]);
  reading.observed = {part.flag("shared_start"), part.flag("shared_end"), part.flag("from_first")};
  reading.observed.keep_ties = part.flag("keep_ties");
  reading.observed.spread = part.flag("spread") || reading.observed.keep_ties;
  if (part.has("past")) {
    part["past"].allow_only({"rate", "length"});
    reading.observed.past = {part["past"]["rate"].numbers(domain::non_negative),
                             part["past"]["length"].number(domain::positive)};
  }
  return reading;
}

/// The axis of a part whose cycle goes by the clock; or nothing.
inline std::optional<time_axis> axis_if_on_clock(const json_view& part,
                                                 const std::optional<time_axis>& axis) {
  if (!part.flag("on_clock")) return {};
  if (!axis) part.refuse("goes by the clock, so the file needs 'time', its origin and unit");
  return axis;
}

}  // namespace stipple::detail
