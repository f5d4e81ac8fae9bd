#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <ostream>
#include <span>
#include <string>

#include <stipple/analysis/decluster.hpp>
#include <stipple/impl/read/cell_text.hpp>
#include <stipple/io/write_catalogs.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple {

STIPPLE_INLINE void write_catalogs(std::ostream& out, std::span<const sequence> paths,
                                   const time_axis& axis, const map_projection& projection) {
  out << "lon,lat,M,time_string,depth,catalog_id,event_id\n";
  for (std::size_t id = 0; id < paths.size(); ++id) {
    if (paths[id].size() == 0) out << detail::concat(",,,,,", id, ",\n");
    for (std::size_t i = 0; i < paths[id].size(); ++i) {
      const event next = paths[id][i];
      const auto [longitude, latitude] = projection.to_globe({next.x, next.y});
      const instant moment = axis.moment_at(next.time);
      // The leading 1 keeps the zeros of the microseconds.
      const std::string fraction = detail::to_text(1'000'000 + moment.nanoseconds / 1000).substr(1);
      out << detail::concat(detail::decimals(longitude, 5), ",", detail::decimals(latitude, 5), ",",
                            next.mark, ",", detail::iso_text({moment.seconds}), ".", fraction,
                            ",0,", id, ",", i, "\n");
    }
  }
}

STIPPLE_INLINE void write_declustered(std::ostream& out, const any_process& model,
                                      const events& data, const std::optional<time_axis>& axis,
                                      std::uint64_t seed) {
  const auto* const in_space = model.get_if<spatial_hawkes>();
  const std::optional<map_projection> map =
      in_space == nullptr ? std::nullopt : in_space->projection();
  const bool marked = std::ranges::any_of(data.sequences(),
                                          [](const sequence& run) { return !run.marks().empty(); });
  out << "sequence,time,type" << (marked ? ",mark" : "");
  if (in_space != nullptr) out << (map ? ",longitude,latitude" : ",x,y");
  out << ",background\n";
  random_engine random{seed};
  for (std::size_t index = 0; const sequence& run : data.sequences()) {
    for (const ancestry& each : decluster(model, run, 1)) {
      if (!(random.uniform() < each.background)) continue;
      const event own = run[each.position];
      const point place = map ? map->to_globe({own.x, own.y}) : point{own.x, own.y};
      out << detail::concat(index, ",", axis ? axis->text_at(own.time) : detail::to_text(own.time),
                            ",", detail::csv_field(model.type_names()[own.type]),
                            marked ? detail::concat(",", own.mark) : "",
                            in_space != nullptr ? detail::concat(",", detail::rounded(place.x, 12),
                                                                 ",", detail::rounded(place.y, 12))
                                                : "",
                            ",", each.background, "\n");
    }
    ++index;
  }
}

}  // namespace stipple
