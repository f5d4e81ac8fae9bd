#include "inputs.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/compare.hpp>
#include <stipple/analysis/scenario.hpp>
#include <stipple/io/any_model_file.hpp>
#include <stipple/io/read_baseline.hpp>
#include <stipple/io/read_for_model.hpp>
#include <stipple/io/read_table.hpp>
#include <stipple/io/write_checks.hpp>
#include <stipple/io/zones.hpp>

#include "outputs.hpp"
#include "space_choice.hpp"

namespace program {
namespace {

std::optional<st::time_unit> unit_named(const std::string& name) {
  if (name.empty()) return {};
  return st::unit_named(name);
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
  // A fit with marks may have found no triggering for them to scale, and any marks can be forecast.
  const auto* const in_time = saved.model.get_if<st::any_hawkes>();
  const bool takes_marks =
      given.command == "forecast" || (in_time != nullptr && in_time->kernel_family() == "none");
  if (given.has("--mark") && !takes_marks && !saved.model.marked() && !saved.reading.min_mark &&
      !given.min_mark)
    throw usage_error{"--mark has no effect: the model does not use marks"};
  st::read_options options = chosen_reading(given);
  if (saved.axis && options.unit && options.unit != saved.axis->unit &&
      st::text::parse_number(given.horizon))
    throw usage_error{
        st::text::concat("the model counts time in the unit ", st::name_of(saved.axis->unit),
                         "; leave out --unit, and give the horizon its own, as in --horizon ",
                         given.horizon, given.unit)};
  // The file holds only the zone's later rules.
  const std::string zone{saved.axis ? saved.axis->clock.zone() : ""};
  if (!options.zone && !zone.empty() && zone != "UTC") options.zone = st::zone_named(zone);
  st::event_file file = st::read_events_for(saved, in, options, name);
  saved.axis = file.axis;
  return file;
}

}  // namespace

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
                           .days = given.days,
                           .state = given.state,
                           .from_first = given.from_first,
                           .threads = given.threads};
  if (!given.windows.empty()) options.windows = st::read_windows(given.windows, given.encoding);
  if (!given.zone.empty()) options.zone = st::zone_named(given.zone);
  if (!given.wide.empty())
    options.wide = given.wide == "rows" ? st::wide_layout::rows : st::wide_layout::columns;
  if (given.cumulative || given.not_cumulative) options.cumulative = given.cumulative;
  return options;
}

double length_of(const std::string& option, const std::string& text,
                 std::optional<st::time_unit> unit) {
  return from_options([&] { return st::length_in(unit, text, option); });
}

double positive_length_of(const std::string& option, const std::string& text,
                          std::optional<st::time_unit> unit) {
  const double length = length_of(option, text, unit);
  if (length <= 0) throw st::argument_error{option + " must be positive, got " + text};
  return length;
}

std::string length_text(const std::string& text, std::optional<st::time_unit> unit) {
  const std::size_t digits = text.find_last_of("0123456789.") + 1;
  std::string count = text.substr(0, digits);
  std::string name = text.substr(std::min(text.find_first_not_of(' ', digits), text.size()));
  if (name.empty() && unit) name = st::name_of(*unit);
  if (name.empty()) return count;
  constexpr std::array words{"second", "minute", "hour", "day", "week", "year"};
  const bool is_plural = st::text::parse_number(count) != 1 && std::ranges::count(words, name) > 0;
  return st::text::concat(count, " ", name, is_plural ? "s" : "");
}

st::event_file training_part(const arguments& given, st::event_file file) {
  if (!given.test_from.empty()) file.data = file.data.until(file.time_of(given.test_from));
  if (given.hold_out)
    file.data =
        from_options([&] { return st::hold_out_sequences(file.data, *given.hold_out); }).training;
  return file;
}

saved_model load_model(const arguments& given) {
  if (given.model == "-" && given.file == "-")
    throw usage_error{"the events and the model cannot both come from standard input"};
  saved_model saved = given.model == "-" ? st::load_model<st::any_process>(given.io->input(),
                                                                           given.io->input_name())
                                         : st::load_model<st::any_process>(given.model);
  st::set_open_hours(saved.reading, given.closed_hours, given.days);
  if (given.covariate.empty()) return saved;
  const std::optional<st::covariate_baseline> own = st::covariates_of(saved.model);
  if (!own)
    throw usage_error{"--covariate has no effect: the model was not fitted with covariates"};
  const st::covariate_table scenario =
      st::read_covariates(given.covariate, saved.axis, own->table().names, given.encoding);
  saved.model = st::with_scenario(saved.model, scenario);
  if (saved.uncertainty) saved.uncertainty = st::with_scenario(*saved.uncertainty, scenario);
  return saved;
}

st::uncertain_model chosen_uncertainty(const arguments& given, const saved_model& saved) {
  st::uncertain_model model = st::with_uncertainty(saved);
  if (given.known_parameters) model = {{{saved.model}}, {}, model.closed, model.axis};
  return model;
}

st::event_file read_silently(const arguments& given, saved_model* saved) {
  std::ifstream opened = given.file == "-" ? std::ifstream{} : st::open_to_read(given.file);
  std::istream& in = given.file == "-" ? given.io->input() : opened;
  const std::string name = given.file == "-" ? given.io->input_name() : given.file;
  return saved == nullptr ? st::read_events(in, chosen_reading(given), name)
                          : read_for(given, *saved, in, name);
}

st::event_file read_events(const arguments& given, console& out, saved_model* saved) {
  st::event_file file = read_silently(given, saved);
  st::describe(out, file);
  return file;
}

st::any_process model_over(const saved_model& saved, const st::interval& span) {
  st::check_covariates(saved.model, span, saved.axis);
  const auto closing = from_options([&] { return st::closing_in(saved, span); });
  return closing ? st::any_process{*closing} : saved.model;
}

void check_stays_open(const saved_model& saved, const st::interval& span, const arguments& given) {
  st::check_covariates(saved.model, span, saved.axis);
  if (from_options([&] { return st::closing_in(saved, span); }))
    throw st::data_error{
        "the horizon has closed time (" + st::text::listed(st::closed_times(saved.reading)) +
        "), which " + given.command +
        " cannot allow for, though forecast can. To take all of it as open, give " +
        (saved.reading.closed_hours.empty() ? "--days all" : "--closed-hours none")};
}

void save_model(const arguments& given, const std::string& path, const st::uncertain_model& model,
                const st::event_file& file) {
  write_output(given, path,
               [&](std::ostream& out) { st::save_model(out, model, file.axis, file.reading); });
}

void export_tables(const arguments& given, const st::any_process& model, const st::events& data) {
  if (!given.parents.empty()) from_options([&] { model.check_supports(st::operation::parents); });
  write_output(given, given.parents,
               [&](std::ostream& out) { st::write_parents(out, model, data); });
  write_output(given, given.residuals,
               [&](std::ostream& out) { st::write_residuals(out, model, data); });
  write_output(given, given.intensities,
               [&](std::ostream& out) { st::write_intensities(out, model, data); });
}

}  // namespace program
