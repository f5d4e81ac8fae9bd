#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/core/projection.hpp>
#include <stipple/core/time_axis.hpp>

namespace stipple {

/// How a file is laid out. What is not given is detected.
struct table_options {
  /// '\n' stands for none, in a file of one column.
  char separator = 0;
  char decimal_mark = 0;
  /// From 1; 0 says that there is no header.
  std::optional<std::size_t> header_line{};
};

/// A stretch in which a sequence was observed. Its ends are spelled like the times or in ISO 8601.
struct observed_stretch {
  /// Empty for all sequences.
  std::string sequence{};
  std::string start{};
  std::string end{};
};

/// Columns go by their names, in any case; without a header, by their numbers from 1.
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
  /// A column that says how many events each row stands for.
  std::string count{};
  /// Only rows that pass all of these are read: "net=ci|nc", "kind!=test" or "depth<70".
  std::vector<std::string> where{};
  /// Rows that are alike in every column count once.
  bool drop_duplicates = false;
  bool skip_bad_rows = false;
  /// In place of `start` and `end`. A sequence may have several, and need not have any event.
  std::vector<observed_stretch> windows{};
  table_options table{};
  /// A model's own types, axis and map, when the events are read for it.
  std::vector<std::string> type_names{};
  std::optional<time_axis> axis{};
  std::optional<map_projection> projection{};
};

}  // namespace stipple
