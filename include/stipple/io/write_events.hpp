#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/core/ancestry.hpp>
#include <stipple/core/events.hpp>
#include <stipple/core/projection.hpp>
#include <stipple/impl/read/cell_text.hpp>

namespace stipple {

namespace detail {

inline std::string parent_cells(std::size_t id, std::ptrdiff_t parent) {
  return concat(",", id, ",", parent >= 0 ? to_text(parent) : "",
                parent == earlier_parent ? "earlier" : "");
}

inline std::string place_cells(const event& row, const std::optional<map_projection>& projection) {
  if (!projection) return concat(",", row.x, ",", row.y);
  const auto [longitude, latitude] = projection->to_globe({row.x, row.y});
  return concat(",", row.x, ",", row.y, ",", longitude, ",", latitude);
}

}  // namespace detail

/// Writes CSV that `read_events` reads back exactly: `time,type`, then `sequence` (from 0) if there
/// are several, `mark` if there are marks, and `x,y` if there are locations. With a projection,
/// `longitude,latitude` follow. Times are in model time. Among several sequences, an empty one has
/// a row with no other cell.
///
/// `parents` are those of `simulate_after`, by sequence. They add `id`, counted from 0 in each, and
/// `parent`: an id, "earlier", or nothing for an event that was not triggered.
inline void write_events(std::ostream& out, const events& data,
                         const std::optional<map_projection>& projection = {},
                         std::span<const std::vector<std::ptrdiff_t>> parents = {}) {
  const auto runs = data.sequences();
  const bool marked =
      std::ranges::any_of(runs, [](const sequence& run) { return !run.marks().empty(); });
  const bool located =
      std::ranges::any_of(runs, [](const sequence& run) { return !run.xs().empty(); });
  std::vector<std::string> names(data.type_count());
  std::ranges::transform(data.type_names(), names.begin(), detail::csv_field);
  const std::string more = detail::concat(marked ? ",mark" : "", located ? ",x,y" : "",
                                          located && projection ? ",longitude,latitude" : "",
                                          parents.empty() ? "" : ",id,parent");
  out << "time,type" << (runs.size() > 1 ? ",sequence" : "") << more << '\n';
  for (std::size_t run = 0; run < runs.size(); ++run) {
    const std::string label = runs.size() > 1 ? detail::concat(",", run) : "";
    if (runs.size() > 1 && runs[run].size() == 0)
      out << ',' << label << std::string(std::ranges::count(more, ','), ',') << '\n';
    for (std::size_t i = 0; i < runs[run].size(); ++i) {
      const event row = runs[run][i];
      std::string line = detail::concat(row.time, ",", names[row.type], label);
      if (marked) line += detail::concat(",", row.mark);
      if (located) line += detail::place_cells(row, projection);
      if (!parents.empty()) line += detail::parent_cells(i, parents[run].at(i));
      out << line << '\n';
    }
  }
}

}  // namespace stipple
