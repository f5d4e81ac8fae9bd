#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/io/columns.hpp>

namespace stipple::detail {

/// Numbers the names in a column as they first appear.
class label_index {
 public:
  std::uint32_t number(std::string_view name) {
    const auto found = numbers_.find(name);
    if (found != numbers_.end()) return found->second;
    return numbers_.emplace(name, static_cast<std::uint32_t>(numbers_.size())).first->second;
  }
  [[nodiscard]] bool has(std::string_view name) const { return numbers_.contains(name); }

  /// Sorts the names, as numbers if all are, and renumbers the labels to match. The order of the
  /// rows then leaves no trace.
  std::vector<std::string> sort(std::vector<std::uint32_t>& labels) const {
    std::vector<std::string> names;
    names.reserve(numbers_.size());
    for (const auto& [name, position] : numbers_) names.push_back(name);
    if (std::ranges::all_of(
            names, [](const std::string& name) { return parse_number(name).has_value(); })) {
      std::ranges::stable_sort(names, {},
                               [](const std::string& name) { return parse_number(name); });
    }
    std::vector<std::uint32_t> renumbered(names.size());
    for (std::uint32_t i = 0; i < names.size(); ++i) renumbered[numbers_.at(names[i])] = i;
    for (std::uint32_t& label : labels) label = renumbered[label];
    return names;
  }

 private:
  std::map<std::string, std::uint32_t, std::less<>> numbers_;
};

/// The rows of a file as columns. Times are either plain numbers or stamps, as the first row has
/// it.
class event_rows {
 public:
  event_columns columns;
  std::vector<instant> stamps;
  bool dated = false;
  std::vector<std::uint32_t> sequences;
  std::vector<std::string> type_names;
  std::vector<std::string> sequence_names;
  std::size_t below_min_mark = 0;
  std::optional<map_projection> projection;
  std::vector<std::string> notes;

  event_rows(csv_reader& rows, const column_choice& chosen, const read_options& options)
      : type_names{options.type_names},
        rows_{&rows},
        chosen_{&chosen},
        options_{&options},
        dates_{options.date_format} {
    for (const std::string& name : type_names) types_.number(name);
    dated = options.epoch || chosen.clock || !options.date_format.empty() ||
            (chosen.has_rows ? chosen.time < rows.size() && !parse_number(rows[chosen.time])
                             : parse_iso(options.start).has_value());
    for (bool more = chosen.has_rows; more; more = rows.next()) read_row();
    settle_order();
    if (!options.longitude.empty()) project();
    if (type_names.empty()) type_names = types_.sort(columns.types);
    sequence_names = sequences_.sort(sequences);
  }

  /// A stamp spelled as the options say, or in ISO 8601.
  [[nodiscard]] std::optional<instant> parse_stamp(std::string_view text) const {
    if (options_->epoch && parse_number(text))
      return parse_epoch(text, static_cast<std::int64_t>(nanoseconds_in(*options_->epoch)));
    if (const std::optional<instant> found = parse_iso(text)) return found;
    if (const std::optional<instant> found = dates_.read(text, "", day_first_.value_or(true)))
      return found;
    // A split date and time, joined by a space.
    const std::size_t space = text.rfind(' ');
    return space == std::string_view::npos
               ? std::nullopt
               : dates_.read(text.substr(0, space), text.substr(space + 1),
                             day_first_.value_or(true));
  }

 private:
  [[noreturn]] void refuse(std::size_t column, std::string_view text,
                           std::string_view problem) const {
    fail<data_error>(rows_->place(), ", column ", shown(chosen_->names[column]), ": ", shown(text),
                     " ", problem);
  }

  [[nodiscard]] std::string_view field(std::size_t column) const {
    const std::string_view text = (*rows_)[column];
    if (text.empty()) refuse(column, text, "is empty");
    return text;
  }

  [[nodiscard]] double number(std::size_t column) const {
    const std::optional<double> value = parse_number(field(column));
    if (!value) refuse(column, field(column), "is not a finite number");
    return *value;
  }

  /// Until a date shows whether days or months come first, both readings are kept.
  void add_stamp() {
    const std::string_view date = field(chosen_->time);
    const std::string_view clock = chosen_->clock ? field(*chosen_->clock) : "";
    std::optional<instant> found;
    if (options_->epoch) found = parse_stamp(date);
    if (options_->epoch && !found)
      refuse(chosen_->time, date, concat("is not a Unix time in ", name_of(*options_->epoch)));
    if (!found && clock.empty() && dates_.format().empty()) found = parse_iso(date);
    const bool plain = found.has_value();
    if (!plain) found = dates_.read(date, clock, day_first_.value_or(true));
    if (!plain && !day_first_) {
      const std::optional<instant> other = dates_.read(date, clock, false);
      if (found && other && found != other && by_month_.empty())
        first_doubt_ = concat(rows_->place(), ", column ", shown(chosen_->names[chosen_->time]),
                              ": ", shown(date));
      if (found && other && found != other) by_month_.emplace_back(stamps.size(), *other);
      if (found.has_value() != other.has_value()) day_first_ = found.has_value();
      if (!found) found = other;
    }
    if (!found) refuse_stamp(chosen_->clock ? concat(date, " ", clock) : std::string{date});
    stamps.push_back(*found);
  }

  [[noreturn]] void refuse_stamp(const std::string& text) const {
    if (!dates_.format().empty())
      refuse(chosen_->time, text,
             concat("is not a valid date of the format ", shown(options_->date_format)));
    if (stamps.empty())
      refuse(chosen_->time, text,
             "is neither a finite number nor a valid date, such as 2021-03-01 12:30:05; give any "
             "other spelling with --date-format");
    refuse(chosen_->time, text,
           concat("is not a valid date, as the rows before it are",
                  !day_first_ ? ""
                              : (*day_first_ ? ", with the day first" : ", with the month first")));
  }

  void settle_order() {
    if (!day_first_ && !by_month_.empty())
      fail<data_error>(first_doubt_,
                       " may have its day or its month first, and no date in the file tells which; "
                       "give --date-format, such as %m/%d/%Y or %d/%m/%Y");
    for (const auto& [row, moment] : by_month_) stamps[row] = *day_first_ ? stamps[row] : moment;
  }

  void add_place() {
    const point place{number(*chosen_->x), number(*chosen_->y)};
    const bool on_globe = !options_->longitude.empty();
    if (on_globe && std::abs(place.y) > 90)
      refuse(*chosen_->y, field(*chosen_->y),
             concat("is no latitude, which is from -90 to 90",
                    std::abs(place.x) <= 90 ? "; are longitude and latitude swapped?" : ""));
    if (on_globe && (place.x < -180 || place.x > 360))
      refuse(*chosen_->x, field(*chosen_->x), "is no longitude, which is from -180 to 360");
    columns.xs.push_back(place.x);
    columns.ys.push_back(place.y);
  }

  void project() {
    std::vector<point> places(columns.xs.size());
    for (std::size_t i = 0; i < places.size(); ++i) places[i] = {columns.xs[i], columns.ys[i]};
    projection = options_->projection.value_or(map_projection::centred_on(places));
    double farthest = 0;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const point at = projection->to_plane(places[i].x, places[i].y);
      columns.xs[i] = at.x;
      columns.ys[i] = at.y;
      farthest = std::max(farthest, std::hypot(at.x, at.y));
    }
    const auto named = [&](std::size_t column, std::string_view start) {
      return lower_case(chosen_->names[column]).starts_with(start);
    };
    if (named(*chosen_->x, "lat") || named(*chosen_->y, "lon") || named(*chosen_->y, "lng"))
      notes.push_back(concat("by their names, the longitude (", shown(chosen_->names[*chosen_->x]),
                             ") and the latitude (", shown(chosen_->names[*chosen_->y]),
                             ") look swapped"));
    if (const std::size_t count = std::ranges::count(places, point{}); count > 0)
      notes.push_back(
          concat(counted(count, "event"),
                 " at longitude 0 and latitude 0, which often stands for a missing place"));
    if (farthest > 3000)
      notes.push_back(
          concat("events lie up to ", decimals(farthest, 0),
                 " km from the centre of the map, which distorts distances by over 3% there"));
  }

  void read_row() {
    // In a file of one column, an empty line among the rows is a missing time.
    if (chosen_->names.size() == 1 && rows_->first_empty_line() > 0) {
      fail<data_error>(rows_->name(), ", line ", rows_->first_empty_line(), ", column ",
                       shown(chosen_->names[0]), ": the time is empty");
    }
    if (rows_->size() != chosen_->names.size()) {
      fail<data_error>(rows_->place(), ": the row has ", counted(rows_->size(), "field"),
                       ", but the header has ", chosen_->names.size());
    }
    if (chosen_->sequence) sequences.push_back(sequences_.number(field(*chosen_->sequence)));
    if (chosen_->mark) {
      const double mark = number(*chosen_->mark);
      if (options_->min_mark && mark < *options_->min_mark) {
        ++below_min_mark;
        if (chosen_->sequence) sequences.pop_back();
        return;
      }
      columns.marks.push_back(mark);
    }
    if (dated) {
      add_stamp();
    } else {
      columns.times.push_back(number(chosen_->time));
    }
    if (chosen_->x) add_place();
    if (!chosen_->type) return;
    const std::string_view name = field(*chosen_->type);
    if (!type_names.empty() && !types_.has(name))
      refuse(*chosen_->type, name,
             concat("is not a type of the model, which has ", listed(type_names)));
    columns.types.push_back(types_.number(name));
  }

  csv_reader* rows_;
  const column_choice* chosen_;
  const read_options* options_;
  date_reader dates_;
  std::optional<bool> day_first_;
  std::vector<std::pair<std::size_t, instant>>
      by_month_;  // Rows in doubt, read with the month first.
  std::string first_doubt_;
  label_index types_;
  label_index sequences_;
};

}  // namespace stipple::detail
