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
#include <stipple/core/projection.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/io/files.hpp>
#include <stipple/io/read_options.hpp>

namespace stipple {

/// A length in a unit, from a number that may have a unit of its own. `what` names it in messages.
/// Throws `argument_error` for any other text, or for a unit where none is known.
double length_in(std::optional<time_unit> unit, std::string_view text,
                 std::string_view what = "a length");

/// What `read_events` gives.
struct event_file {
  events data;  ///< In model time.
  /// Only for dates and Unix times.
  std::optional<time_axis> axis{};
  /// Empty without a sequence column.
  std::vector<std::string> sequence_names{};
  /// What was left out or assumed, in words.
  std::vector<std::string> notes{};

  /// Only for longitudes and latitudes.
  std::optional<map_projection> projection{};
  /// For `save_model`.
  event_reading reading{};
  /// When the record ends, if the window ends before that since the last hours were closed.
  std::optional<double> closed_until{};

  /// The only sequence, up to the end of the record, for a forecast to go on from. Throws
  /// `data_error` if there are several.
  [[nodiscard]] sequence history() const;

  /// What model time counts, if that is known.
  [[nodiscard]] std::optional<time_unit> unit() const { return axis ? axis->unit : reading.unit; }

  /// The model time of an ISO date, of a time of day if the events are those of one day, or of a
  /// number if the file has plain numbers. Throws `argument_error` for any other text.
  [[nodiscard]] double time_of(std::string_view text) const;

  /// A length in model time, from a number that may have a unit: "12", "90min" or "1week". `what`
  /// names it in messages. Throws as `length_in` does.
  [[nodiscard]] double length_of(std::string_view text, std::string_view what = "a length") const {
    return length_in(unit(), text, what);
  }
};

/// Puts other closed hours and days in the place of those of a reading; "none" and "all" clear
/// them.
void set_open_hours(event_reading& reading, const std::vector<std::string>& closed_hours,
                    const std::vector<std::string>& days);

/// All the times at which nothing was observed, spelled as a calendar's closures.
std::vector<std::string> closed_times(const event_reading& reading);

/// A model time, from a length since the origin or, with an axis, from a date. Throws
/// `argument_error` for any other text.
double time_on(const std::optional<time_axis>& axis, std::optional<time_unit> unit,
               std::string_view text, std::string_view what = "a time");

namespace detail {

/// The events as the table has them. `usual_bin` is for a table of counts with only one time.
event_file read_table_of_events(std::istream& in, const read_options& options,
                                const std::string& name, double usual_bin = 0);

void keep_open_hours(event_file& file);

}  // namespace detail

/// Reads events from a table in text; `name` stands for the stream in messages. Types and sequences
/// are sorted by name.
///
/// Throws `data_error` for a table that cannot be used as it is, with the line and column of a bad
/// row; `argument_error` for options that are malformed or do not go together; and `limit_error`
/// for a row, a table or a count past its limit.
event_file read_events(std::istream& in, const read_options& options = {},
                       const std::string& name = "input");

/// The same from a file. It also throws `data_error` if that cannot be opened.
event_file read_events(const std::filesystem::path& path, const read_options& options = {});

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/read/read_events.ipp>
#endif
