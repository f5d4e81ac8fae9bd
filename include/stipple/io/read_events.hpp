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
#include <stipple/io/event_rows.hpp>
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
  if (options.epoch > time_unit::s)
    fail("Unix times are in s, ms, us or ns, not in ", name_of(*options.epoch));
  if (options.type.empty() && options.type_names.size() > 1) {
    fail("the model has the types ", listed(options.type_names),
         "; name the column that holds them (--type)");
  }
}

/// Puts the rows and the window on one axis of model time, and splits them into sequences.
class event_assembly {
 public:
  event_assembly(event_rows& rows, const read_options& options) : rows_{&rows}, notes_{rows.notes} {
    if (rows.dated) {
      place_stamps(options);
    } else {
      start_ = edge("start", options.start, parse_number(options.start));
      end_ = edge("end", options.end, parse_number(options.end));
      if (options.unit)
        notes_.emplace_back(
            "the times are plain numbers, so the unit has no effect; for Unix times give --epoch");
    }
    if (start_ && end_ && *end_ < *start_)
      fail("window: the end (", options.end, ") is before the start (", options.start, ")");
    if (rows.below_min_mark > 0)
      notes_.push_back(concat(counted(rows.below_min_mark, "event"), " left out for a mark below ",
                              options.min_mark.value_or(0)));
    if (start_.has_value() != end_.has_value()) {
      notes_.emplace_back(start_ ? "no end was given, so the window ends at the last event"
                                 : "no start was given, so the window starts at the first event");
    }
    const auto& times = rows.columns.times;
    const std::size_t early =
        std::ranges::count_if(times, [&](double time) { return start_ && time < *start_; });
    const std::size_t late =
        std::ranges::count_if(times, [&](double time) { return end_ && time > *end_; });
    if (early > 0)
      notes_.push_back(
          concat(counted(early, "event"), " before the start taken as history, and not scored"));
    if (late > 0) notes_.push_back(concat(counted(late, "event"), " after the end left out"));
  }

  event_file finish(const std::string& file) {
    std::vector<event_columns> parts(std::max<std::size_t>(rows_->sequence_names.size(), 1));
    event_columns& all = rows_->columns;
    for (std::size_t i = 0; i < rows_->sequences.size(); ++i)
      columns_in(all).add(parts[rows_->sequences[i]], row_of(all, i));
    if (rows_->sequences.empty()) parts[0] = std::move(all);
    std::vector<sequence> runs;
    for (event_columns& part : parts) {
      const std::string place =
          rows_->sequence_names.empty()
              ? file
              : concat(file, ", sequence ", shown(rows_->sequence_names[runs.size()]));
      const std::optional<window> observed = window_of(part.times, place);
      runs.emplace_back(std::move(part), observed);
    }
    return {{std::move(runs), rows_->type_names},
            axis_,
            rows_->sequence_names,
            notes_,
            rows_->projection};
  }

 private:
  template <class Value>
  [[nodiscard]] std::optional<Value> edge(std::string_view which, const std::string& text,
                                          std::optional<Value> value) const {
    if (!text.empty() && !value) {
      fail("the window's ", which, ", ", shown(text), ", is not ",
           rows_->dated ? "a valid date" : "a finite number", ", as the times in the file are");
    }
    return value;
  }

  void place_stamps(const read_options& options) {
    const auto start = edge("start", options.start, rows_->parse_stamp(options.start));
    const auto end = edge("end", options.end, rows_->parse_stamp(options.end));
    const instant origin =
        start.value_or(rows_->stamps.empty() ? instant{} : std::ranges::min(rows_->stamps));
    const time_axis axis =
        options.axis.value_or(time_axis{origin, options.unit.value_or(time_unit::day)});
    if (options.unit && options.unit != axis.unit)
      notes_.push_back(concat("the model's own unit of time, ", name_of(axis.unit), ", is used"));
    if (start) start_ = axis.time_of(*start);
    if (end) end_ = axis.time_of(*end);
    rows_->columns.times.reserve(rows_->stamps.size());
    for (const instant& stamp : rows_->stamps) rows_->columns.times.push_back(axis.time_of(stamp));
    rows_->stamps = std::vector<instant>{};
    axis_ = axis;
  }

  [[nodiscard]] std::optional<window> window_of(const std::vector<double>& times,
                                                const std::string& place) const {
    if (start_ && end_) return window{*start_, *end_};
    if (times.empty())
      fail<data_error>(place, ": there are no events, so the window needs a start and an end");
    if (!start_ && !end_) return {};
    const double start = start_.value_or(std::ranges::min(times));
    const double end = end_.value_or(std::ranges::max(times));
    if (end < start)
      fail<data_error>(place, start_ ? ": all events are before the start, so give an end too"
                                     : ": all events are after the end, so give a start too");
    return window{start, end};
  }

  event_rows* rows_;
  std::optional<time_axis> axis_;
  std::optional<double> start_;
  std::optional<double> end_;
  std::vector<std::string> notes_;
};

}  // namespace detail

/// Reads events from CSV with a header row; `name` stands for the stream in messages. Types and
/// sequences are sorted by name. A bad row is refused, with its line and column.
inline event_file read_events(std::istream& in, const read_options& options = {},
                              const std::string& name = "input") {
  detail::check_read_options(options);
  detail::csv_reader reader{in, name};
  const detail::column_choice chosen{reader, options};
  detail::event_rows rows{reader, chosen, options};
  event_file file = detail::event_assembly{rows, options}.finish(name);
  if (!chosen.sequence && std::ranges::count(chosen.names, "sequence") > 0) {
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
