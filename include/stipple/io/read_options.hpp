#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <stipple/core/observation.hpp>
#include <stipple/core/projection.hpp>
#include <stipple/core/time_axis.hpp>

namespace stipple {

/// How a file is laid out. What is not given is detected, except for the encoding.
struct table_options {
  /// Between cells. A line feed stands for none, in a file of one column.
  char separator = 0;
  char decimal_mark = 0;  ///< A point or a comma.
  /// From 1; 0 says that there is no header.
  std::optional<std::size_t> header_line{};
  /// Any name that iconv knows.
  std::string encoding = "UTF-8";
};

/// A table without a time column, in which every cell is a time.
enum class wide_layout {
  none,    ///< The table has a time column, and an event in each row.
  rows,    ///< Each line holds a sequence's times.
  columns  ///< Each column holds a type's times.
};

/// A stretch in which a sequence was observed. Its ends are spelled like the times or in ISO 8601.
struct observed_stretch {
  /// Empty for all sequences.
  std::string sequence{};
  std::string start{};  ///< The first time that was observed.
  std::string end{};    ///< The last.
};

/// Columns go by their names, in any case; without a header, by their numbers from 1.
struct read_options {
  /// One column, "DATE,TIME" for two, or "Y,M,D,h,m,s" for up to six. It may be left out where only
  /// one can be meant.
  std::string time{};
  /// The column of the types; or several, as in "A,B", for a type for each combination.
  std::string type{};
  std::string sequence{};  ///< The same for the labels of independent sequences.
  std::string mark{};      ///< A column of sizes, such as magnitudes.
  /// The column of one coordinate in the plane.
  std::string x{};
  std::string y{};  ///< That of the other.
  /// In degrees, in the place of `x`. Places then become kilometres on a map.
  std::string longitude{};
  std::string latitude{};  ///< In degrees, in the place of `y`.
  /// The window, spelled like the times or in ISO 8601. By default, the first and the last event. A
  /// time of day alone is on the day of that event.
  std::string start{};
  std::string end{};  ///< Spelled as `start` is.
  /// Of model time, for dates and Unix times; a day by default. For plain numbers, it says what
  /// they count.
  std::optional<time_unit> unit{};
  /// Says that the numbers are Unix times, in this unit.
  std::optional<time_unit> epoch{};
  /// strptime's codes, such as "%d/%m/%Y". It is needed only where the dates are ambiguous. "none"
  /// says that numbers are no dates, though they look like some.
  std::string date_format{};
  /// Events with a smaller mark are left out.
  std::optional<double> min_mark{};
  /// A column that says how many events each row stands for. "none" says that each row is one
  /// event, though the table looks like one of counts.
  std::string count{};
  /// Only rows that pass all of these are read: "net=ci|nc", "kind!=test", "depth<70" or "mag>=mc".
  std::vector<std::string> where{};
  /// Rows that are alike in every column count once.
  bool drop_duplicates = false;
  bool skip_bad_rows = false;  ///< Whether a row that cannot be read is left out, and not refused.
  /// In place of `start` and `end`. A sequence may have several, and need not have any event.
  std::vector<observed_stretch> windows{};
  table_options table{};  ///< The separator, the header and the encoding.
  /// A model's own types, axis and map, when the events are read for it. `read_events_for` sets
  /// them.
  std::vector<std::string> type_names{};
  std::optional<time_axis> axis{};             ///< The origin and unit of that model's time.
  std::optional<map_projection> projection{};  ///< The centre of its map.
  /// The clock of hours, weekdays and dates, from `zone_named`. By default, the stamps' own.
  std::optional<wall_clock> zone{};
  wide_layout wide = wide_layout::none;  ///< For a table in which every cell is a time.
  /// Whether the counts are running totals. It must be said if they look like some.
  std::optional<bool> cumulative{};
  /// The times are rounded down to this length, such as "1", "1day" or "1month", and become counts
  /// in those bins. "0" says that they are exact. A table of counts shows its own; for events,
  /// `fit(events)` finds it. With `keep_ties` they are spread over their bins, and those of one bin
  /// stay together.
  std::string resolution{};
  bool keep_ties = false;  ///< See `resolution`.
  std::uint64_t seed = 1;  ///< Of the random times at which events are spread over their bins.
  /// Nothing was observed at these times, such as "16:00-09:30" or "Sat", nor on other days than
  /// these. {"none"} and {"all"} set those of a model aside.
  std::vector<std::string> closed_hours{};
  std::vector<std::string> days{};  ///< "Mon" to "Sun", "weekdays" or "weekends"; empty for all.
  /// Columns of numbers that hold after each event, as in "spread,depth", for a log-linear process.
  std::string state{};
  /// Each sequence is scored from its second event to its last.
  bool from_first = false;
  /// 0 means every core. A large file keeps two busy. The result does not depend on it.
  std::size_t threads = 1;
};

/// What of the reading gives a model its meaning, and so goes into its file.
struct event_reading {
  std::optional<double> min_mark{};  ///< Events with a smaller mark were left out.
  /// In model time; 0 for times that were said to be exact.
  std::optional<double> resolution{};
  std::vector<std::string> closed_hours{};  ///< When nothing was observed, as in `read_options`.
  std::vector<std::string> days{};          ///< The days that were observed; empty for all.
  std::vector<std::string> where{};         ///< The conditions that rows had to pass.
  /// What plain numbers count, if that was said.
  std::optional<time_unit> unit{};
  observation observed{};  ///< What the windows do not say.

  /// Compares all fields.
  bool operator==(const event_reading&) const = default;
};

}  // namespace stipple
