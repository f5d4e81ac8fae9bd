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

#include <stipple/baselines/open_hours.hpp>
#include <stipple/core/counts.hpp>
#include <stipple/core/heaping.hpp>
#include <stipple/impl/read/count_column.hpp>
#include <stipple/impl/read/event_windows.hpp>
#include <stipple/impl/read/stray_times.hpp>
#include <stipple/io/read_events.hpp>

namespace stipple {

STIPPLE_INLINE sequence event_file::history() const {
  if (data.sequences().size() > 1)
    detail::fail<data_error>(
        "a forecast or a plan continues one sequence, but the file has several");
  const sequence& run = data.sequences()[0];
  if (!closed_until) return run;
  std::vector<interval> pieces{run.window().pieces().begin(), run.window().pieces().end()};
  pieces.push_back({*closed_until, *closed_until});
  return run.observed_in(window{std::move(pieces)});
}

STIPPLE_INLINE double event_file::time_of(std::string_view text) const {
  if (axis) return detail::time_of(text, *axis, detail::span_of(data));
  const std::optional<double> number = detail::parse_number(text);
  if (!number)
    detail::fail(detail::shown(text), " is not a finite number, as the times in the file are");
  return *number;
}

STIPPLE_INLINE void set_open_hours(event_reading& reading,
                                   const std::vector<std::string>& closed_hours,
                                   const std::vector<std::string>& days) {
  if (!closed_hours.empty()) reading.closed_hours = closed_hours;
  if (!days.empty()) reading.days = days;
  if (closed_hours == std::vector<std::string>{"none"}) reading.closed_hours.clear();
  if (days == std::vector<std::string>{"all"}) reading.days.clear();
}

STIPPLE_INLINE std::vector<std::string> closed_times(const event_reading& reading) {
  std::vector<std::string> closed =
      reading.days.empty() ? reading.days : detail::other_days(reading.days);
  closed.insert(closed.end(), reading.closed_hours.begin(), reading.closed_hours.end());
  return closed;
}

STIPPLE_INLINE double length_in(std::optional<time_unit> unit, std::string_view text,
                                std::string_view what) {
  return detail::length_of(what, text, unit);
}

STIPPLE_INLINE double time_on(const std::optional<time_axis>& axis, std::optional<time_unit> unit,
                              std::string_view text, std::string_view what) {
  if (!axis || detail::parse_length(text)) return detail::length_of(what, text, unit);
  return detail::time_of(text, *axis, {0, 0});
}

namespace detail {

inline void check_wide_options(const read_options& options) {
  const bool others = !(options.time + options.type + options.sequence + options.mark +
                        options.count + options.x + options.longitude + options.state)
                           .empty();
  if (others || !options.where.empty() || options.drop_duplicates || options.skip_bad_rows)
    fail("a wide table (--wide) holds only times, so no column can be named and no row left out");
}

inline void check_read_options(const read_options& options) {
  const auto require = [](bool holds, std::string_view rule) {
    if (!holds) fail(rule);
  };
  require(!options.min_mark || !options.mark.empty(),
          "a least mark (--min-mark) needs a mark column (--mark)");
  require(std::isfinite(options.min_mark.value_or(0)), "the least mark must be finite");
  require(
      options.x.empty() == options.y.empty() &&
          options.longitude.empty() == options.latitude.empty() &&
          (options.x.empty() || options.longitude.empty()),
      "a location needs two columns: x and y (--x, --y), or longitude and latitude (--lon, --lat)");
  require(options.windows.empty() || (options.start + options.end).empty(),
          "give windows (--windows), or a start and an end, not both");
  require(!options.from_first || (options.windows.empty() && (options.start + options.end).empty()),
          "--from-first makes each window from its sequence's events; leave out --start, --end and "
          "--windows");
  for (const observed_stretch& each : options.windows) {
    require(!each.start.empty() && !each.end.empty(),
            "each of the windows needs a start and an end");
    require(each.sequence.empty() || !options.sequence.empty() || options.wide == wide_layout::rows,
            "the windows go by sequence; name that column of the events (--sequence)");
  }
  if (options.epoch > time_unit::s)
    fail("Unix times are in s, ms, us or ns, not in ", name_of(*options.epoch));
  require(!options.epoch || options.date_format.empty(),
          "Unix times (--epoch) have no format (--date-format)");
  require(!options.cumulative || (!options.count.empty() && options.count != "none"),
          "--cumulative and --no-cumulative need a column of counts (--count)");
  require(!options.keep_ties || !options.resolution.empty(),
          "ties are kept (--keep-ties) when times are spread, which needs --resolution");
  if (options.wide != wide_layout::none) check_wide_options(options);
  if (options.type.empty() && options.wide != wide_layout::columns &&
      options.type_names.size() > 1) {
    fail("the model has the types ", listed(options.type_names),
         "; name the column that holds them (--type)");
  }
}

/// A window ends just after its last event, so that no later choice takes that end as open.
inline events from_first_to_last(const events& data) {
  events started = observed_as(data, observation{.from_first = true});
  if (data.in_bins()) return started;
  std::vector<sequence> runs;
  for (const sequence& run : started.sequences())
    runs.push_back(
        run.observed_in({run.window().start(), std::nextafter(run.window().end(), infinity)}));
  return data.with(std::move(runs));
}

STIPPLE_INLINE event_file read_table_of_events(std::istream& in, const read_options& options,
                                               const std::string& name, double usual_bin) {
  check_read_options(options);
  table_reader table{
      in,
      name,
      options.table,
      {options.time.substr(0, options.time.find(',')),
       date_reader{column_choice::given_format(options)}, options.wide == wide_layout::rows},
      options.threads};
  const column_choice chosen{table, options};
  event_rows rows{table, chosen, options};
  const event_times times{rows, options};
  stray_times{rows, times.axis}.check(options);
  if (chosen.count) settle_counts(rows, options.cumulative);
  if (options.count.empty() && options.wide == wide_layout::none)
    check_rows_are_events(rows, table, chosen);
  if (chosen.sequence.empty() && std::ranges::count(table.names(), "sequence") > 0)
    rows.notes.emplace_back(
        "the column 'sequence' is not used, so all rows are one sequence (see --sequence)");
  if (times.axis && options.unit && options.unit != times.axis->unit)
    rows.notes.push_back(
        concat("the model's own unit of time, ", name_of(times.axis->unit), ", is used"));
  std::optional<double> resolution;
  if (!options.resolution.empty())
    resolution = resolution_of(options.resolution, times.axis ? times.axis->unit : options.unit);
  std::optional<table_bins> bins;
  if (!rows.counts.empty() && resolution != 0)
    bins.emplace(rows, times.axis, resolution.value_or(0), usual_bin, options.seed);
  event_file file{{event_assembly{rows, times, options}.sequences(bins), rows.type_names,
                   resolution == 0 ? resolution : std::nullopt},
                  times.axis,
                  rows.sequence_names,
                  rows.notes,
                  rows.projection,
                  {.min_mark = options.min_mark,
                   .where = options.where,
                   .unit = times.axis ? std::nullopt : options.unit}};
  if (bins && times.axis && options.windows.empty())
    file.reading.closed_hours = weekdays_left_out(file.data, *times.axis);
  if (!bins && resolution > 0) {
    if (const auto doubt = resolution_warning(file.data, *resolution)) file.notes.push_back(*doubt);
    file.data = in_bins(file.data, *resolution, file.axis, options.seed);
  }
  if (file.data.knows_resolution()) file.reading.resolution = file.data.resolution();
  if (options.from_first) file.data = from_first_to_last(file.data);
  return file;
}

STIPPLE_INLINE void keep_open_hours(event_file& file) {
  const std::vector<std::string> closed = closed_times(file.reading);
  if (closed.empty()) return;
  if (!file.axis)
    fail(
        "--days and --closed-hours need dates; for Unix times give --epoch, and for plain numbers "
        "--windows");
  if (file.data.sequences()[0].window_assumed())
    file.notes.emplace_back("no window was given, so it runs from the first event to the last");
  const std::size_t all = file.data.scored_count();
  const double end = span_of(file.data).end;
  file.data = outside_of(file.data, *file.axis, closed);
  if (span_of(file.data).end < end) file.closed_until = end;
  if (all > file.data.scored_count())
    file.notes.push_back(
        concat(counted(all - file.data.scored_count(), "event"),
               " on other days or in closed hours taken as history, and not scored"));
}

}  // namespace detail

STIPPLE_INLINE event_file read_events(std::istream& in, const read_options& options,
                                      const std::string& name) {
  event_file file = detail::read_table_of_events(in, options, name);
  file.reading.observed = {.from_first = options.from_first,
                           .spread = options.keep_ties,
                           .keep_ties = options.keep_ties};
  if (options.keep_ties) file.data = file.data.spread(true);
  set_open_hours(file.reading, options.closed_hours, options.days);
  detail::keep_open_hours(file);
  return file;
}

STIPPLE_INLINE event_file read_events(const std::filesystem::path& path,
                                      const read_options& options) {
  std::ifstream in = open_to_read(path);
  return read_events(in, options, path.string());
}

}  // namespace stipple
