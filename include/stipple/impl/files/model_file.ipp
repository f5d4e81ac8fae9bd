#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <stipple/impl/files/model_json.hpp>
#include <stipple/impl/files/uncertainty_json.hpp>
#include <stipple/impl/mtd/file.hpp>
#include <stipple/impl/segmented/file.hpp>
#include <stipple/impl/sparse/file.hpp>
#include <stipple/impl/spatial/file.hpp>
#include <stipple/io/model_file.hpp>
#include <stipple/io/read_events.hpp>

namespace stipple {
namespace detail {

inline json own_process_json(const any_process& model, const Eigen::VectorXd& numbers,
                             const std::optional<time_axis>& axis) {
  json file = preamble_json(name_to_save(model.erased().name, "process"), axis);
  file["types"] = model.type_names();
  add_settings(file, model.erased().settings());
  const std::optional<setting_lists> lists = model.erased().lists();
  if (lists) {
    for (const auto& [key, list] : lists->names) file["layout"][key] = list;
    for (const auto& [key, list] : lists->numbers) file["layout"][key] = list;
  }
  json& values = file["parameters"] = json::object();
  for (Eigen::Index i = 0; const model_parameter& each : model.parameters()) {
    if (lists) {
      values[std::string{each.description.name}].push_back(numbers[i++]);
    } else {
      values[each.name()] = numbers[i++];
    }
  }
  return file;
}

STIPPLE_INLINE json model_json(const any_process& model, const Eigen::VectorXd& numbers,
                               const std::optional<time_axis>& axis) {
  if (const auto* const found = model.get_if<any_hawkes>())
    return hawkes_json(*found, as_span(numbers), axis);
  if (const auto* const found = model.get_if<segmented_hawkes>())
    return segmented_json(*found, as_span(numbers), axis);
  if (const auto* const found = model.get_if<sparse_hawkes>())
    return sparse_json(*found, as_span(numbers), axis);
  if (const auto* const found = model.get_if<spatial_hawkes>()) {
    json file = hawkes_json(found->in_time(), as_span(numbers), axis);
    file["space"] = space_json(*found->space(), as_span(numbers));
    return file;
  }
  const auto* const found = model.get_if<mtd>();
  if (found == nullptr) return own_process_json(model, numbers, axis);
  json file = preamble_json("mtd", axis);
  add_mtd_json(*found, as_span(numbers), file);
  return file;
}

STIPPLE_INLINE json file_json(const any_process& model, const std::optional<time_axis>& axis,
                              const event_reading& reading) {
  json file = model_json(model, model.values(), axis);
  if (reading != event_reading{}) file["reading"] = reading_json(reading);
  return file;
}

/// Version 1 kept no clock: its origin is a moment in UTC, and so are the hours of its calendars.
inline void migrate_from_version_1(json& file) {
  if (!file.contains("time")) return;
  json& time = file["time"];
  time["origin"] = iso_text(parse_iso(time["origin"].get<std::string>())->moment()) + "Z";
  const auto has_calendar = [](const json& part) {
    const json::json_pointer family{"/baseline/family"};
    return part.contains(family) && part[family] == "calendar";
  };
  if (has_calendar(file) ||
      std::ranges::any_of(file.value("segments", json::array()), has_calendar))
    time["zone"] = "UTC";
}

STIPPLE_INLINE any_process parse_dense_hawkes(const json_view& file, const registry& known) {
  check_hawkes_keys(file);
  if (file.has("space"))
    file["space"].refuse("is there, but the model type that was asked for is not in space");
  if (file["branching"].is_object())
    file["branching"].refuse("is sparse, but the model type that was asked for is not");
  return read_hawkes(file, read_type_names(file), read_preamble(file), known);
}

inline model_file<any_process> read_document(json document, const std::string& name,
                                             model_parser parse, const registry& known,
                                             bool with_uncertainty) {
  const json_view file{document, name};
  (void)file["format"].one_of({"stipple-model"});
  const std::size_t version = file["version"].index();
  if (version < 1 || version > model_format_version)
    file["version"].refuse("is ", version, ", but this release of stipple reads versions 1 to ",
                           model_format_version);
  std::optional<time_axis> axis = read_preamble(file);
  if (version == 1) {
    migrate_from_version_1(document);
    axis = read_preamble(file);
  }
  const event_reading reading =
      file.has("reading") ? read_reading(file["reading"]) : event_reading{};
  document.erase("reading");
  const json doubt = file.has("uncertainty") ? std::move(document["uncertainty"]) : json{};
  document.erase("uncertainty");
  model_file<any_process> result{parse(file, known), axis, reading,
                                 std::make_shared<const registry>(known)};
  if (doubt.is_null() || !with_uncertainty) return result;
  result.uncertainty =
      read_uncertainty({doubt, name, "/uncertainty"}, result.model, [&](std::size_t place) {
        json rival = doubt["models"][place]["model"];
        if (document.contains("time")) rival["time"] = document["time"];
        return parse({rival, name, concat("/uncertainty/models/", place, "/model")}, known);
      });
  if (result.uncertainty) result.uncertainty->axis = axis;
  return result;
}

STIPPLE_INLINE model_file<any_process> read_model_file(std::istream& in, const std::string& name,
                                                       model_parser parse, const registry& known,
                                                       bool with_uncertainty) {
  return read_document(parse_json(in, name), name, parse, known, with_uncertainty);
}

STIPPLE_INLINE model_file<any_process> on_axis(const model_file<any_process>& saved,
                                               const time_axis& axis, model_parser parse,
                                               const registry& known) {
  json file = file_json(saved.model, saved.axis, saved.reading);
  if (saved.uncertainty) file["uncertainty"] = uncertainty_json(*saved.uncertainty, saved.axis);
  file["time"] = axis_json(axis, true);
  return read_document(std::move(file), "the model", parse, known, true);
}

}  // namespace detail

STIPPLE_INLINE void save_model(std::ostream& out, const uncertain_model& model,
                               const std::optional<time_axis>& axis, const event_reading& reading) {
  event_reading whole = reading;
  for (const std::string& closure : model.closed) {
    if (std::ranges::count(closed_times(reading), closure) == 0)
      whole.closed_hours.push_back(closure);
  }
  detail::json file = detail::file_json(model.best(), axis ? axis : model.axis, whole);
  if (!model.is_known())
    file["uncertainty"] = detail::uncertainty_json(model, axis ? axis : model.axis);
  out << detail::json_text(file);
}

STIPPLE_INLINE void save_model(const std::filesystem::path& path, const uncertain_model& model,
                               const std::optional<time_axis>& axis, const event_reading& reading) {
  write_file(path, [&](std::ostream& out) { save_model(out, model, axis, reading); });
}

STIPPLE_INLINE void save_model(std::ostream& out, const any_process& model,
                               const std::optional<time_axis>& axis, const event_reading& reading) {
  out << detail::json_text(detail::file_json(model, axis, reading));
}

STIPPLE_INLINE void save_model(const std::filesystem::path& path, const any_process& model,
                               const std::optional<time_axis>& axis, const event_reading& reading) {
  write_file(path, [&](std::ostream& out) { save_model(out, model, axis, reading); });
}

}  // namespace stipple
