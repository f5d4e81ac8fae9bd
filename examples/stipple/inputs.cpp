#include "inputs.hpp"

#include <algorithm>
#include <cstddef>
#include <iostream>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/open_hours.hpp>
#include <stipple/core/spread.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/inference/fit_warnings.hpp>
#include <stipple/io/any_model_file.hpp>
#include <stipple/io/read_table.hpp>

#include "space_choice.hpp"

namespace program {
namespace st = stipple;
namespace {

std::optional<st::time_unit> unit_named(const std::string& name) {
  if (name.empty()) return {};
  return st::detail::unit_named(name);
}

void spread_over_bins(const arguments& given, st::event_file& file) {
  if (file.data.sequences()[0].window_assumed())
    file.notes.emplace_back(
        "no window was given, so it runs from the first event's bin to the last one's");
  st::random_engine random{given.seed, 3};
  auto [data, warnings] = st::spread(
      file.data, {length_of("--resolution", given.resolution, file.axis), given.keep_ties}, random);
  file.data = std::move(data);
  file.notes.insert(file.notes.end(), warnings.begin(), warnings.end());
}

void keep_open_hours(const arguments& given, st::event_file& file) {
  if (!file.axis)
    throw usage_error{
        "--days and --closed-hours need dates; for Unix times give --epoch, and for plain numbers "
        "--windows"};
  if (file.data.sequences()[0].window_assumed())
    file.notes.emplace_back("no window was given, so it runs from the first event to the last");
  const std::size_t all = file.data.scored_count();
  if (!given.days.empty()) file.data = st::on_days(file.data, *file.axis, given.days);
  file.data = st::outside_of(file.data, *file.axis, given.closed_hours);
  if (all > file.data.scored_count())
    file.notes.push_back(st::detail::counted(all - file.data.scored_count(), "event") +
                         " on other days or in closed hours taken as history, and not scored");
}

st::table_options chosen_layout(const arguments& given) {
  st::table_options layout{.header_line = given.header_line};
  if (!given.decimal.empty())
    layout.decimal_mark = given.decimal == "comma" || given.decimal == "," ? ',' : '.';
  if (given.separator.size() == 1) layout.separator = given.separator[0];
  for (const auto& [name, letter] : {std::pair{"comma", ','},
                                     {"semicolon", ';'},
                                     {"tab", '\t'},
                                     {"\\t", '\t'},
                                     {"space", ' '},
                                     {"none", '\n'}})
    layout.separator = given.separator == name ? letter : layout.separator;
  if (layout.separator == 0 && !given.separator.empty())
    throw usage_error{
        "--separator takes comma, semicolon, tab, space, none or one character; got '" +
        given.separator + "'"};
  return layout;
}

std::optional<st::map_projection> projection_for(const arguments& given,
                                                 const st::spatial_hawkes& model) {
  // Where to act does not depend on the places.
  if (!given.located() && given.budget.empty())
    throw st::data_error{
        std::string{"the model is in space; name the columns of the locations with "} +
        (model.projection() ? "--lon and --lat" : "--x and --y")};
  if (!given.longitude.empty() && !model.projection())
    throw st::data_error{
        "the model is in plane coordinates, not on the globe; give those with --x and --y"};
  return model.projection();
}

void describe(const st::event_file& file, console& out) {
  using st::detail::counted, st::detail::rounded;
  const auto runs = file.data.sequences();
  out.text << counted(file.data.scored_count(), "event");
  if (file.data.type_count() > 1) out.text << " of " << file.data.type_count() << " types";
  if (runs.size() > 1) {
    out.text << " in " << runs.size() << " sequences";
  } else {
    out.text << " from " << rounded(runs[0].window().start(), 12) << " to "
             << rounded(runs[0].window().end(), 12);
    out.object["window"] = {{"start", runs[0].window().start()}, {"end", runs[0].window().end()}};
  }
  if (file.axis) {
    out.text << " (unit: " << st::detail::name_of(file.axis->unit) << ", counted from "
             << st::detail::iso_text(file.axis->origin) << ")\n";
  } else {
    out.text << " (unit: that of the time column)\n";
  }
  if (const auto& map = file.projection)
    out.text << "distances are in km, on a map centred at longitude " << rounded(map->longitude, 7)
             << " and latitude " << rounded(map->latitude, 7) << '\n';
  out.text << '\n';
  out.object["events"] = file.data.scored_count();
}

}  // namespace

double length_of(const std::string& option, const std::string& text,
                 const std::optional<st::time_axis>& axis) {
  if (const auto number = st::detail::parse_number(text)) return *number;
  const std::size_t digits = text.find_last_of("0123456789.") + 1;
  const auto number = st::detail::parse_number(text.substr(0, digits));
  if (!axis || !number || std::ranges::count(st::detail::unit_names, text.substr(digits)) == 0) {
    throw usage_error{option + " must be a number" +
                      (axis ? ", which may have a unit, such as 1min or 7day" : "") + "; got '" +
                      text + "'"};
  }
  return *number * st::detail::nanoseconds_in(st::detail::unit_named(text.substr(digits))) /
         st::detail::nanoseconds_in(axis->unit);
}

const st::sequence& only_sequence(const st::event_file& file) {
  if (file.data.sequences().size() > 1)
    throw st::data_error{"a forecast or a plan continues one sequence, but the file has several"};
  return file.data.sequences()[0];
}

st::event_file training_part(const arguments& given, st::event_file file) {
  if (!given.test_from.empty()) file.data = file.data.until(file.time_of(given.test_from));
  return file;
}

saved_model load_model(const arguments& given) {
  if (given.model != "-") return st::load_model<st::any_process>(given.model);
  if (given.file == "-")
    throw usage_error{"the events and the model cannot both come from standard input"};
  return st::load_model<st::any_process>(std::cin, "standard input");
}

st::event_file read_events(const arguments& given, console& out, const saved_model* saved) {
  st::read_options options{.time = given.time,
                           .type = given.type,
                           .sequence = given.sequence,
                           .mark = given.mark,
                           .x = given.x,
                           .y = given.y,
                           .longitude = given.longitude,
                           .latitude = given.latitude,
                           .start = given.start,
                           .end = given.end,
                           .unit = unit_named(given.unit),
                           .epoch = unit_named(given.epoch),
                           .date_format = given.date_format,
                           .min_mark = given.min_mark,
                           .count = given.count,
                           .where = given.where,
                           .drop_duplicates = given.drop_duplicates,
                           .skip_bad_rows = given.skip_bad_rows,
                           .table = chosen_layout(given)};
  if (!given.windows.empty()) options.windows = st::read_windows(given.windows);
  if (given.min_mark && given.mark.empty())
    throw usage_error{"--min-mark needs --mark, the column of marks"};
  if (given.x.empty() != given.y.empty() || given.longitude.empty() != given.latitude.empty() ||
      (!given.x.empty() && !given.longitude.empty()))
    throw usage_error{"a location needs --x with --y, or --lon with --lat"};
  if (given.keep_ties && given.resolution.empty())
    out.warn({"without --resolution no event is moved, so ties are kept anyway"});
  options.projection = map_of_region(given);
  if (saved != nullptr) {
    options.type_names = saved->model.type_names();
    options.axis = saved->axis;
    if (const auto* const found = saved->model.get_if<st::spatial_hawkes>())
      options.projection = projection_for(given, *found);
    if (given.located() && !saved->model.located())
      out.warn({"the model is not in space, so the locations play no part"});
    if (saved->model.marked() && given.mark.empty())
      throw st::data_error{"the model uses marks; name their column with --mark"};
  }
  st::event_file file = given.file == "-" ? st::read_events(std::cin, options, "standard input")
                                          : st::read_events(given.file, options);
  if (!given.resolution.empty()) spread_over_bins(given, file);
  if (!given.days.empty() || !given.closed_hours.empty()) keep_open_hours(given, file);
  describe(file, out);
  out.warn(file.notes);
  out.warn(st::detail::warnings_about({file.data, file.data.type_count()}));
  if (saved != nullptr && saved->axis && !file.axis) {
    out.warn(
        {"the model was fitted to dates, and these plain numbers are taken as its model time; for "
         "Unix times give --epoch"});
  }
  if (saved != nullptr && !saved->axis && file.axis && given.unit.empty()) {
    out.warn(
        {"the model file names no unit of time, so its rates are taken as per day; see --unit"});
  }
  return file;
}

}  // namespace program
