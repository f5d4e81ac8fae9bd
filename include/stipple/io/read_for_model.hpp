#pragma once

// Events for a saved model, read as those were that it was fitted to.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <istream>
#include <optional>
#include <string>
#include <variant>

#include <stipple/io/model_file.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/models/in_open_hours.hpp>

namespace stipple {

namespace detail {

void take_threshold(read_options& options, const any_process& model, std::optional<double> saved);

void take_states(read_options& options, const any_process& model);
void take_map(read_options& options, const spatial_hawkes& model);

void take_resolution(event_file& file, const read_options& options, const any_process& model,
                     const event_reading& saved);

void note_differences(event_file& file, const any_process& model, const event_reading& saved);

}  // namespace detail

/// A saved model as it would be seen over a span: within its open hours, if any time of the span is
/// closed; and otherwise nothing. Throws `argument_error` for closed times without an axis.
std::optional<in_open_hours> closing_in(const model_file<any_process>& saved, const interval& span);

/// All that a forecast needs of a saved model: the doubt that its fit left, and its closed times.
[[nodiscard]] inline uncertain_model with_uncertainty(const model_file<any_process>& saved) {
  uncertain_model result = saved.uncertainty.value_or(uncertain_model::known(saved.model));
  result.closed = closed_times(saved.reading);
  result.axis = saved.axis;
  return result;
}

/// Reads events with a model's own types, time axis, clock, map, least mark, rounding and closed
/// hours. Options that would change what the model means throw `argument_error`, but closed hours
/// and days may be replaced; otherwise it throws as `read_events` does. If the stamps show more of
/// the clock than the model knew, such as the next change to daylight saving, `saved` learns it.
template <process Process>
event_file read_events_for(model_file<Process>& saved, std::istream& in, read_options options = {},
                           const std::string& name = "input") {
  const any_process model = saved.model;
  options.type_names = model.type_names();
  options.axis = saved.axis;
  detail::take_threshold(options, model, saved.reading.min_mark);
  detail::take_states(options, model);
  if (const auto* const found = model.get_if<spatial_hawkes>()) detail::take_map(options, *found);
  if (saved.reading.unit && options.unit && options.unit != saved.reading.unit)
    detail::fail("the model counts time in the unit ", name_of(*saved.reading.unit),
                 "; leave out --unit");
  if (!options.unit) options.unit = saved.reading.unit;

  read_options of_table = options;
  of_table.keep_ties = options.keep_ties && !saved.reading.resolution;
  event_file file =
      detail::read_table_of_events(in, of_table, name, saved.reading.resolution.value_or(0));
  if (saved.axis && !file.axis) {
    file.notes.emplace_back(
        "the model was fitted to dates, and these plain numbers are taken as its model time; for "
        "Unix times give --epoch");
    file.axis = saved.axis;
  } else if (!saved.axis && file.axis && !options.unit) {
    file.notes.emplace_back(
        "the model file names no unit of time, so its rates are taken as per day; see --unit");
  } else if (saved.axis && file.axis != saved.axis) {
    saved = detail::on_axis(saved, *file.axis);
  }
  detail::take_resolution(file, options, model, saved.reading);
  file.data = observed_as(file.data, file.reading.observed);
  set_open_hours(file.reading, saved.reading.closed_hours, saved.reading.days);
  set_open_hours(file.reading, options.closed_hours, options.days);
  detail::keep_open_hours(file);
  detail::note_differences(file, model, saved.reading);
  return file;
}

/// The same from a file. It also throws `data_error` if that cannot be opened.
template <process Process>
event_file read_events_for(model_file<Process>& saved, const std::filesystem::path& path,
                           const read_options& options = {}) {
  std::ifstream in = open_to_read(path);
  return read_events_for(saved, in, options, path.string());
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/read/read_for_model.ipp>
#endif
