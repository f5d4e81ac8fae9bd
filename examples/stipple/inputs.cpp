#include "inputs.hpp"

#include <iostream>
#include <optional>
#include <string>

#include <stipple/core/summary.hpp>
#include <stipple/inference/fit_warnings.hpp>
#include <stipple/io/any_model_file.hpp>

namespace program {
namespace st = stipple;
namespace {

std::optional<st::time_unit> unit_named(const std::string& name) {
  if (name.empty()) return {};
  return st::detail::unit_named(name);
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
             << st::detail::iso_text(file.axis->origin) << ")\n\n";
  } else {
    out.text << " (unit: that of the time column)\n\n";
  }
  out.object["events"] = file.data.scored_count();
}

}  // namespace

saved_model load_model(const arguments& given) {
  if (given.model != "-") return st::load_model<st::any_hawkes>(given.model);
  if (given.file == "-")
    throw usage_error{"the events and the model cannot both come from standard input"};
  return st::load_model<st::any_hawkes>(std::cin, "standard input");
}

st::event_file read_events(const arguments& given, console& out, const saved_model* saved) {
  st::read_options options{.time = given.time,
                           .type = given.type,
                           .sequence = given.sequence,
                           .mark = given.mark,
                           .start = given.start,
                           .end = given.end,
                           .unit = unit_named(given.unit),
                           .epoch = unit_named(given.epoch),
                           .min_mark = given.min_mark};
  if (given.min_mark && given.mark.empty())
    throw usage_error{"--min-mark needs --mark, the column of marks"};
  if (saved != nullptr) {
    options.type_names = saved->model.type_names();
    options.axis = saved->axis;
    if (saved->model.marked() && given.mark.empty())
      throw st::data_error{"the model uses marks; name their column with --mark"};
  }
  st::event_file file = given.file == "-" ? st::read_events(std::cin, options, "standard input")
                                          : st::read_events(given.file, options);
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

st::detail::json to_json(const st::test_result& test) {
  return {{"statistic", test.statistic}, {"p_value", test.p_value}};
}

st::check_result report_check(const st::any_hawkes& model, const st::events& data, console& out) {
  st::check_result result = st::check(model, data);
  out.object["log_likelihood"] = result.log_likelihood;
  out.object["ks"] = to_json(result.ks);
  out.object["ljung_box"] = to_json(result.ljung_box);
  out.text << result;
  return result;
}

}  // namespace program
