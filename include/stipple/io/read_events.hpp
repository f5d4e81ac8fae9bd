#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <istream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/io/event_windows.hpp>
#include <stipple/io/file.hpp>

namespace stipple {

struct event_file {
  events data;
  /// Only for dates and Unix times.
  std::optional<time_axis> axis{};
  /// Empty without a sequence column.
  std::vector<std::string> sequence_names{};
  /// What was left out or assumed, in words.
  std::vector<std::string> notes{};

  /// Only for longitudes and latitudes.
  std::optional<map_projection> projection{};

  /// The model time of an ISO date, or of a number if the file has plain numbers.
  [[nodiscard]] double time_of(std::string_view text) const {
    const std::optional<instant> stamp = detail::parse_iso(text);
    if (axis && stamp) return axis->time_of(*stamp);
    const std::optional<double> number = detail::parse_number(text);
    if (!axis && number) return *number;
    detail::fail(detail::shown(text),
                 axis ? " is not a valid ISO 8601 date" : " is not a finite number",
                 ", as the times in the file are");
  }
};

namespace detail {

inline void check_read_options(const read_options& options) {
  if (options.min_mark && options.mark.empty())
    fail("a least mark (--min-mark) needs a mark column (--mark)");
  if (options.min_mark && !std::isfinite(*options.min_mark))
    fail("the least mark must be finite, got ", *options.min_mark);
  if (options.x.empty() != options.y.empty() ||
      options.longitude.empty() != options.latitude.empty() ||
      (!options.x.empty() && !options.longitude.empty()))
    fail(
        "a location needs two columns: x and y (--x, --y), or longitude and latitude (--lon, "
        "--lat)");
  if (!options.windows.empty() && !(options.start + options.end).empty())
    fail("give windows (--windows), or a start and an end, not both");
  for (const observed_stretch& each : options.windows) {
    if (each.start.empty() || each.end.empty())
      fail("each of the windows needs a start and an end");
    if (!each.sequence.empty() && options.sequence.empty())
      fail("the windows go by sequence; name that column of the events (--sequence)");
  }
  if (options.epoch > time_unit::s)
    fail("Unix times are in s, ms, us or ns, not in ", name_of(*options.epoch));
  if (options.type.empty() && options.type_names.size() > 1) {
    fail("the model has the types ", listed(options.type_names),
         "; name the column that holds them (--type)");
  }
}

}  // namespace detail

/// Reads events from a table in text; `name` stands for the stream in messages. Types and
/// sequences are sorted by name. A bad row is refused, with its line and column.
inline event_file read_events(std::istream& in, const read_options& options = {},
                              const std::string& name = "input") {
  detail::check_read_options(options);
  detail::table_reader table{in, name, options.table,
                             options.time.substr(0, options.time.find(','))};
  const detail::column_choice chosen{table, options};
  detail::event_rows rows{table, chosen, options};
  detail::event_assembly assembly{rows, options, name};
  event_file file{{assembly.sequences(), rows.type_names},
                  assembly.axis,
                  rows.sequence_names,
                  rows.notes,
                  rows.projection};
  if (!chosen.sequence && std::ranges::count(table.names(), "sequence") > 0) {
    file.notes.emplace_back(
        "the column 'sequence' is not used, so all rows are one sequence (see --sequence)");
  }
  return file;
}

inline event_file read_events(const std::filesystem::path& path, const read_options& options = {}) {
  std::ifstream in = detail::open_to_read(path);
  return read_events(in, options, path.string());
}

}  // namespace stipple
