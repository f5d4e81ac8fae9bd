#include "inputs.hpp"

#include <algorithm>
#include <cstddef>
#include <iostream>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/inference/fit_warnings.hpp>
#include <stipple/io/any_model_file.hpp>
#include <stipple/io/read_for_model.hpp>
#include <stipple/io/read_table.hpp>
#include <stipple/io/zones.hpp>

#include "outputs.hpp"
#include "space_choice.hpp"

namespace program {
namespace st = stipple;
namespace {

std::optional<st::time_unit> unit_named(const std::string& name) {
  if (name.empty()) return {};
  return st::detail::unit_named(name);
}

st::table_options chosen_layout(const arguments& given) {
  st::table_options layout{.header_line = given.header_line, .encoding = given.encoding};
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

st::read_options chosen_reading(const arguments& given) {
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
                           .table = chosen_layout(given),
                           .projection = map_of_region(given),
                           .resolution = given.resolution,
                           .keep_ties = given.keep_ties,
                           .seed = given.seed,
                           .closed_hours = given.closed_hours,
                           .days = given.days};
  if (!given.windows.empty()) options.windows = st::read_windows(given.windows, given.encoding);
  if (!given.zone.empty()) options.zone = st::zone_named(given.zone);
  if (!given.wide.empty())
    options.wide = given.wide == "rows" ? st::wide_layout::rows : st::wide_layout::columns;
  if (given.cumulative || given.not_cumulative) options.cumulative = given.cumulative;
  return options;
}

st::event_file read_for(const arguments& given, saved_model& saved, std::istream& in,
                        const std::string& name) {
  // Where to act does not depend on the places.
  if (const auto* const found = saved.model.get_if<st::spatial_hawkes>();
      found != nullptr && !given.located() && given.command != "intervene")
    throw st::data_error{
        std::string{"the model is in space; name the columns of the locations with "} +
        (found->projection() ? "--lon and --lat" : "--x and --y")};
  if (given.located() && !saved.model.located())
    throw usage_error{std::string{given.x.empty() ? "--lon" : "--x"} +
                      " has no effect: the model is not in space"};
  if (given.has("--mark") && !saved.model.marked() && !saved.reading.min_mark && !given.min_mark)
    throw usage_error{"--mark has no effect: the model does not use marks"};
  st::read_options options = chosen_reading(given);
  if (saved.axis && options.unit && options.unit != saved.axis->unit &&
      st::detail::parse_number(given.horizon))
    throw usage_error{st::detail::concat(
        "the model counts time in the unit ", st::detail::name_of(saved.axis->unit),
        "; leave out --unit, and give the horizon its own, as in --horizon ", given.horizon,
        given.unit)};
  // The file holds only the zone's later rules.
  const std::string zone{saved.axis ? saved.axis->clock.zone() : ""};
  if (!options.zone && !zone.empty() && zone != "UTC") options.zone = st::zone_named(zone);
  st::event_file file = st::read_events_for(saved, in, options, name);
  saved.axis = file.axis;
  return file;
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
             << file.axis->clock.text_at(file.axis->origin)
             << (file.axis->clock.zone().empty() ? "" : ", in ") << file.axis->clock.zone()
             << ")\n";
  } else {
    out.text << " (unit: "
             << (file.unit() ? st::detail::name_of(*file.unit()) : "that of the time column")
             << ")\n";
  }
  if (const auto& map = file.projection)
    out.text << "distances are in km, on a map centred at longitude " << rounded(map->longitude, 7)
             << " and latitude " << rounded(map->latitude, 7) << '\n';
  out.text << '\n';
  out.object["events"] = file.data.scored_count();
}

}  // namespace

double length_of(const std::string& option, const std::string& text,
                 std::optional<st::time_unit> unit) {
  try {
    return st::detail::length_of(option, text, unit);
  } catch (const st::argument_error& problem) {
    throw usage_error{problem.what()};
  }
}

std::string length_text(const std::string& text, std::optional<st::time_unit> unit) {
  return unit && st::detail::parse_number(text)
             ? st::detail::concat(text, " ", st::detail::name_of(*unit))
             : text;
}

st::event_file training_part(const arguments& given, st::event_file file) {
  if (!given.test_from.empty()) file.data = file.data.until(file.time_of(given.test_from));
  return file;
}

saved_model load_model(const arguments& given) {
  if (given.model == "-" && given.file == "-")
    throw usage_error{"the events and the model cannot both come from standard input"};
  saved_model saved = given.model == "-"
                          ? st::load_model<st::any_process>(std::cin, "standard input")
                          : st::load_model<st::any_process>(given.model);
  st::detail::set_open_hours(saved.reading, given.closed_hours, given.days);
  return saved;
}

st::event_file read_events(const arguments& given, console& out, saved_model* saved) {
  std::ifstream opened = given.file == "-" ? std::ifstream{} : st::detail::open_to_read(given.file);
  std::istream& in = given.file == "-" ? std::cin : opened;
  const std::string name = given.file == "-" ? "standard input" : given.file;
  st::event_file file = saved == nullptr ? st::read_events(in, chosen_reading(given), name)
                                         : read_for(given, *saved, in, name);
  describe(file, out);
  out.warn(file.notes);
  out.warn(st::detail::warnings_about({file.data, file.data.type_count()}));
  return file;
}

std::optional<st::in_open_hours> closing_in(const saved_model& saved, const st::interval& span) {
  const std::vector<std::string> closed = st::detail::closed_times(saved.reading);
  if (closed.empty()) return {};
  if (!saved.axis) throw usage_error{"--days and --closed-hours need a model of dates"};
  const st::in_open_hours model{saved.model, *saved.axis, closed, span.start};
  return model.closes_before(span.end) ? std::optional{model} : std::nullopt;
}

void check_stays_open(const saved_model& saved, const st::interval& span, const arguments& given) {
  if (closing_in(saved, span))
    throw st::data_error{
        "the horizon has closed time (" +
        st::detail::listed(st::detail::closed_times(saved.reading)) + "), which " + given.command +
        " cannot allow for, though forecast can. To take all of it as open, give " +
        (saved.reading.closed_hours.empty() ? "--days all" : "--closed-hours none")};
}

void save_model(const std::string& path, const st::any_process& model, const st::event_file& file) {
  write_output(path,
               [&](std::ostream& out) { st::save_model(out, model, file.axis, file.reading); });
}

}  // namespace program
