#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/io/labels.hpp>
#include <stipple/io/row_filter.hpp>
#include <stipple/io/stamp_column.hpp>

namespace stipple::detail {

inline constexpr std::size_t most_types = 100'000;
inline constexpr std::size_t most_counted_events = 200'000'000;

/// The rows of a file as columns. Times are either plain numbers or stamps, as the first rows have
/// it.
class event_rows {
 public:
  event_columns columns;
  stamp_column dates;
  bool dated = false;
  std::vector<std::uint32_t> sequences;
  /// Empty without a column of counts.
  std::vector<std::uint32_t> counts;
  std::vector<std::string> type_names;
  std::vector<std::string> sequence_names;
  std::optional<map_projection> projection;
  std::vector<std::string> notes;

  event_rows(table_reader& table, const column_choice& chosen, const read_options& options)
      : dates{table, chosen, options},
        type_names{options.type_names},
        table_{&table},
        chosen_{&chosen},
        options_{&options} {
    for (const std::string& name : type_names) types_.add(name);
    for (const observed_stretch& each : options.windows) {
      if (!each.sequence.empty()) sequences_.add(each.sequence);
    }
    dated = options.epoch || chosen.clock || !options.date_format.empty() || holds_dates();
    row_filter filter{table, options};
    while (table.next()) filter.pass(table, [this] { read_row(); });
    notes = table.notes();
    for (const std::string& note : filter.notes()) notes.push_back(note);
    if (size() == 0 && (options.skip_bad_rows || !options.where.empty()))
      fail<data_error>(table.row().name(), ": no row is left: ", listed(notes));
    if (below_min_mark_ > 0)
      notes.push_back(concat(counted(below_min_mark_, "event"), " left out for a mark below ",
                             options.min_mark.value_or(0)));
    dates.settle_order();
    if (!options.longitude.empty()) project();
    if (type_names.empty()) name_types();
    sequence_names = sequences_.sort(sequences);
    doubt_numbers();
  }

  [[nodiscard]] std::size_t size() const {
    return std::max(columns.times.size(), dates.stamps.size());
  }

 private:
  [[nodiscard]] bool holds_dates() const {
    const table_layout& layout = table_->layout();
    if (layout.any_in(chosen_->time, is_date)) return true;
    if (layout.any_in(chosen_->time, is_number)) return false;
    return layout.any_in(chosen_->time, is_value) ||
           parse_iso(options_->windows.empty() ? options_->start : options_->windows[0].start);
  }

  void doubt_numbers() {
    const auto is_packed_date = [](double time) {
      if (!(time >= 18000101 && time < 22000101 && time == std::floor(time))) return false;
      const auto whole = static_cast<std::int64_t>(time);
      return date_fields{whole / 10'000, whole / 100 % 100, whole % 100}.moment().has_value();
    };
    if (!columns.times.empty() && std::ranges::all_of(columns.times, is_packed_date))
      fail<data_error>(table_->row().name(),
                       ": the times look like dates without separators, such as ",
                       static_cast<std::int64_t>(columns.times[0]), "; give --date-format %Y%m%d");
  }

  [[noreturn]] void refuse_types(std::string_view beyond) const {
    fail<limit_error>(table_->row().name(), ": the column ", shown(table_->names()[*chosen_->type]),
                      " has ", types_.size(), " different values in ", counted(size(), "row"),
                      beyond,
                      "; it looks like an id, not a type (--type). Name a column with few values",
                      ", or for independent subjects give --sequence");
  }

  void name_types() {
    if (types_.size() >= 20 && counts.empty() &&
        10 * types_.size() > (types_.size() > 200 ? 5 : 8) * size())
      refuse_types("");
    type_names = types_.sort(columns.types);
    if (const std::string twins = types_.near_twins(); !twins.empty())
      notes.push_back(
          concat("the types ", twins, " differ only in how they are typed, and are taken as two"));
    if (const std::string twins = sequences_.size() > most_types ? "" : sequences_.near_twins();
        !twins.empty())
      notes.push_back(concat("the sequences ", twins,
                             " differ only in how they are typed, and are taken as two"));
    if (types_.recoded())
      notes.emplace_back("the names of the types are not UTF-8, and are read as Windows-1252");
  }

  [[nodiscard]] point read_place() const {
    const point place{table_->number(*chosen_->x), table_->number(*chosen_->y)};
    const bool on_globe = !options_->longitude.empty();
    if (on_globe && std::abs(place.y) > 90)
      table_->refuse(
          *chosen_->y, table_->text(*chosen_->y),
          concat("is no latitude, which is from -90 to 90",
                 std::abs(place.x) <= 90 ? "; are longitude and latitude swapped?" : ""));
    if (on_globe && (place.x < -180 || place.x > 360))
      table_->refuse(*chosen_->x, table_->text(*chosen_->x),
                     "is no longitude, which is from -180 to 360");
    return place;
  }

  [[nodiscard]] std::uint32_t read_count() const {
    const double count = table_->number(*chosen_->count);
    if (count < 0 || count != std::floor(count))
      table_->refuse(*chosen_->count, table_->text(*chosen_->count),
                     "is not a whole number of events");
    if (static_cast<double>(counted_) + count > most_counted_events)
      fail<limit_error>(table_->row().place(), ": the counts add up to more than the limit, ",
                        most_counted_events, " events");
    return static_cast<std::uint32_t>(count);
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
      return lower_case(table_->names()[column]).starts_with(start);
    };
    if (named(*chosen_->x, "lat") || named(*chosen_->y, "lon") || named(*chosen_->y, "lng"))
      notes.push_back(concat("by their names, the longitude (", shown(table_->names()[*chosen_->x]),
                             ") and the latitude (", shown(table_->names()[*chosen_->y]),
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

  /// All that can be refused comes first, so that a bad row leaves nothing behind.
  void read_row() {
    const std::string_view run = chosen_->sequence ? table_->text(*chosen_->sequence) : "";
    const double mark = chosen_->mark ? table_->number(*chosen_->mark) : 0;
    const std::uint32_t count = chosen_->count ? read_count() : 1;
    if (options_->min_mark && mark < *options_->min_mark) {
      if (chosen_->sequence) sequences_.number(run);
      below_min_mark_ += count;
      return;
    }
    const point place = chosen_->x ? read_place() : point{};
    const std::string_view type = chosen_->type ? table_->text(*chosen_->type) : "";
    if (chosen_->type && !type_names.empty() && !types_.number(type, false))
      table_->refuse(*chosen_->type, type,
                     concat("is not a type of the model, which has ", listed(type_names)));
    dated ? dates.add() : columns.times.push_back(table_->number(chosen_->time));

    counted_ += count;
    if (chosen_->count) counts.push_back(count);
    if (chosen_->sequence) sequences.push_back(*sequences_.number(run));
    if (chosen_->mark) columns.marks.push_back(mark);
    if (chosen_->x) columns.xs.push_back(place.x);
    if (chosen_->x) columns.ys.push_back(place.y);
    if (chosen_->type) columns.types.push_back(*types_.number(type));
    if (types_.size() > most_types && type_names.empty())
      refuse_types(", which is past the limit on types");
  }

  table_reader* table_;
  const column_choice* chosen_;
  const read_options* options_;
  label_index types_;
  label_index sequences_;
  std::size_t below_min_mark_ = 0;
  std::size_t counted_ = 0;
};

}  // namespace stipple::detail
