#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/impl/read/columns.hpp>

namespace stipple::detail {

inline point read_place(table_reader& table, const column_choice& chosen, bool on_globe) {
  const point place{table.number(*chosen.x), table.number(*chosen.y)};
  if (on_globe && std::abs(place.y) > 90)
    table.refuse(*chosen.y, table.text(*chosen.y),
                 concat("is no latitude, which is from -90 to 90",
                        std::abs(place.x) <= 90 ? "; are longitude and latitude swapped?" : ""));
  if (on_globe && (place.x < -180 || place.x > 360))
    table.refuse(*chosen.x, table.text(*chosen.x), "is no longitude, which is from -180 to 360");
  return place;
}

/// Turns longitudes and latitudes into kilometres on a map, and gives that.
inline map_projection project(event_columns& columns, const table_reader& table,
                              const column_choice& chosen, const read_options& options,
                              std::vector<std::string>& notes) {
  std::vector<point> places(columns.xs.size());
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = {columns.xs[i], columns.ys[i]};
  const map_projection map = options.projection.value_or(map_projection::centred_on(places));
  double farthest = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const point at = map.to_plane(places[i].x, places[i].y);
    columns.xs[i] = at.x;
    columns.ys[i] = at.y;
    farthest = std::max(farthest, std::hypot(at.x, at.y));
  }
  const auto named = [&](std::size_t column, std::string_view start) {
    return lower_case(table.names()[column]).starts_with(start);
  };
  if (named(*chosen.x, "lat") || named(*chosen.y, "lon") || named(*chosen.y, "lng"))
    notes.push_back(concat("by their names, the longitude (", shown(table.names()[*chosen.x]),
                           ") and the latitude (", shown(table.names()[*chosen.y]),
                           ") look swapped"));
  if (const std::size_t count = std::ranges::count(places, point{}); count > 0)
    notes.push_back(
        concat(counted(count, "event"),
               " at longitude 0 and latitude 0, which often stands for a missing place"));
  if (farthest > 3000)
    notes.push_back(
        concat("events lie up to ", decimals(farthest, 0),
               " km from the centre of the map, which distorts distances by over 3% there"));
  return map;
}

}  // namespace stipple::detail
