#pragma once

#include <optional>
#include <string>
#include <vector>

#include <stipple/core/projection.hpp>
#include <stipple/core/time_axis.hpp>

namespace stipple {

/// Columns go by the names in the file's first row.
struct read_options {
  /// One column, or "DATE,TIME" for two. It may be left out where only one can be meant.
  std::string time{};
  std::string type{};
  std::string sequence{};
  std::string mark{};
  /// A location: in the plane, or on the globe in degrees. The second becomes kilometres on a map.
  std::string x{};
  std::string y{};
  std::string longitude{};
  std::string latitude{};
  /// The window, spelled like the times or in ISO 8601. By default, the first and the last event.
  std::string start{};
  std::string end{};
  /// Of model time, for dates and Unix times; a day by default. Plain numbers are taken as they
  /// are.
  std::optional<time_unit> unit{};
  /// Says that the numbers are Unix times, in this unit.
  std::optional<time_unit> epoch{};
  /// strptime's codes, such as "%d/%m/%Y". It is needed only where the dates are ambiguous.
  std::string date_format{};
  /// Events with a smaller mark are left out.
  std::optional<double> min_mark{};
  /// A model's own types, axis and map, when the events are read for it.
  std::vector<std::string> type_names{};
  std::optional<time_axis> axis{};
  std::optional<map_projection> projection{};
};

}  // namespace stipple
