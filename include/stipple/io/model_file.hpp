#pragma once

#include <concepts>
#include <cstddef>
#include <filesystem>
#include <istream>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/core/time_axis.hpp>
#include <stipple/io/baseline_json.hpp>
#include <stipple/io/file.hpp>
#include <stipple/io/kernel_json.hpp>
#include <stipple/io/link_json.hpp>
#include <stipple/io/marks_json.hpp>
#include <stipple/io/mtd_json.hpp>
#include <stipple/io/space_json.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/models/segmented.hpp>
#include <stipple/models/sparse_hawkes.hpp>

namespace stipple {

template <process Process>
struct model_file {
  Process model;
  /// Only for a model of dates or Unix times.
  std::optional<time_axis> axis{};
  /// How its events were read; `read_events_for` reads others in the same way.
  event_reading reading{};
};

namespace detail {

inline constexpr int model_format_version = 2;

inline json preamble_json(std::string_view family, const std::optional<time_axis>& axis) {
  json file{{"format", "stipple-model"}, {"version", model_format_version}, {"model", family}};
  if (axis) file["time"] = axis_json(*axis);
  return file;
}

/// A part that goes by the clock has an axis of its own, which must be the one that is given.
inline std::optional<time_axis> axis_for(const std::optional<time_axis>& own,
                                         const std::optional<time_axis>& given) {
  if (!own) return given;
  if (given && (given->unit != own->unit ||
                (given->origin != own->origin && given->reading_at(0) != own->reading_at(0))))
    fail("the model's calendar has another origin or unit of time than the one given");
  return own;
}

inline std::optional<time_axis> axis_for(const any_baseline& background,
                                         const std::optional<time_axis>& given) {
  if (const auto* const found = background.get_if<calendar_baseline>())
    return axis_for(found->options().axis, given);
  if (const auto* const found = background.get_if<piecewise_baseline>())
    return axis_for(found->axis(), given);
  if (const auto* const found = background.get_if<harmonic_baseline>())
    return axis_for(found->axis(), given);
  return given;
}

inline json hawkes_json(const any_hawkes& model, std::span<const double> values,
                        const std::optional<time_axis>& axis) {
  const auto layout = access::triggering_of(model);
  const std::size_t types = model.type_count();
  json file = preamble_json("hawkes", axis_for(model.baseline(), axis));
  file["types"] = model.type_names();
  file["baseline"] = baseline_json(model.baseline(), values.first(layout->first_ratio));
  const std::vector<double> zeros(types * types);
  file["branching"] = matrix_json(
      sharing::pair, types, layout->laws.empty() ? zeros : values.subspan(layout->first_ratio));
  file["kernel"] =
      kernel_json(access::inside(model).kernel(), types, values.subspan(layout->first_kernel));
  if (model.marked()) {
    const exponential_marks* const marks = access::inside(model).marks();
    if (marks == nullptr) fail("a model file cannot hold a mark policy of your own");
    file["marks"] = marks_json(*marks, values[layout->first_mark]);
  }
  if (!model.link().is_identity()) file["link"] = link_json(model.link(), values.back());
  return file;
}

inline json sparse_json(const sparse_hawkes& model, std::span<const double> values,
                        const std::optional<time_axis>& axis) {
  const std::size_t first_link = model.baseline().values().size();
  const std::span<const double> shared = values.subspan(first_link + model.links().size());
  Eigen::VectorXd like = model.like().values();
  std::ranges::copy(shared, like.data() + like.size() - shared.size());
  json file = hawkes_json(model.like(), as_span(like), axis_for(model.baseline(), axis));
  file["types"] = model.type_names();
  file["baseline"] = baseline_json(model.baseline(), values.first(first_link));
  json& links = file["branching"] = {
      {"source", json::array()}, {"target", json::array()}, {"ratio", json::array()}};
  for (std::size_t i = first_link; const network_link& each : model.links()) {
    links["source"].push_back(each.source);
    links["target"].push_back(each.target);
    links["ratio"].push_back(values[i++]);
  }
  return file;
}

inline json segmented_json(const segmented_hawkes& model, std::span<const double> values,
                           std::optional<time_axis> axis) {
  axis = axis_for(model.axis(), axis);
  for (const any_hawkes& each : model.segments()) axis = axis_for(each.baseline(), axis);
  json file = preamble_json("segmented", axis);
  file["types"] = model.type_names();
  file["cuts"] = model.cuts();
  if (const auto period = model.period()) file["period"] = *period;
  if (model.axis()) file["on_clock"] = true;
  for (const any_hawkes& each : model.segments()) {
    json part = hawkes_json(each, take(values, each.parameters().size()), axis);
    for (const char* shared : {"format", "version", "model", "time", "types"}) part.erase(shared);
    file["segments"].push_back(part);
  }
  return file;
}

/// The model's file, with `numbers` in the place of its parameters.
inline json model_json(const any_process& model, const Eigen::VectorXd& numbers,
                       const std::optional<time_axis>& axis) {
  if (const auto* const found = model.get_if<any_hawkes>())
    return hawkes_json(*found, as_span(numbers), axis);
  if (const auto* const found = model.get_if<segmented_hawkes>())
    return segmented_json(*found, as_span(numbers), axis);
  if (const auto* const found = model.get_if<sparse_hawkes>())
    return sparse_json(*found, as_span(numbers), axis);
  if (const auto* const found = model.get_if<spatial_hawkes>()) {
    json file = hawkes_json(found->in_time(), as_span(numbers), axis);
    file["space"] = space_json(*access::space_of(*found), as_span(numbers));
    return file;
  }
  const auto* const found = model.get_if<mtd>();
  if (found == nullptr) fail("a model file cannot hold a process of your own");
  json file = preamble_json("mtd", axis);
  add_mtd_json(*found, as_span(numbers), file);
  return file;
}

inline json file_json(const any_process& model, const std::optional<time_axis>& axis,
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

inline std::optional<time_axis> read_preamble(const json_view& file) {
  if (!file.has("time")) return {};
  return read_axis(file["time"]);
}

inline std::vector<std::string> read_type_names(const json_view& file) {
  std::vector<std::string> names = file["types"].texts();
  if (names.empty()) file["types"].refuse("must name at least one type");
  return names;
}

template <class Extra>
Extra read_extra(const json_view& file) {
  if constexpr (std::same_as<Extra, exponential_marks>) {
    return read_marks(file["marks"]);
  } else if constexpr (link_function<Extra>) {
    return read_link_as<Extra>(file);
  } else {
    static_assert(integrator<Extra>, "stipple: a model file cannot hold a mark policy of your own");
    return {};
  }
}

/// Specialised for each family of models.
template <class Process>
struct model_reader;

template <class Baseline, class Kernel, class... Extras>
struct model_reader<hawkes<Baseline, Kernel, Extras...>> {
  using model = hawkes<Baseline, Kernel, Extras...>;

  static model read(const json_view& file) {
    (void)file["model"].one_of({"hawkes"});
    if (file.has("space"))
      file["space"].refuse("is there, but the model type that was asked for is not in space");
    if (file["branching"].is_object())
      file["branching"].refuse("is sparse, but the model type that was asked for is not");
    file.allow_only({"format", "version", "model", "types", "time", "baseline", "branching",
                     "kernel", "marks", "link"});
    if (file.has("marks") && !model::marked())
      file["marks"].refuse("is there, but the model type that was asked for has no marks");
    const bool linked = !any_link{read_link_as<typename model::link_type>(file)}.is_identity();
    const std::vector<std::string> names = read_type_names(file);
    const any_baseline background =
        read_baseline(file["baseline"], names.size(), read_preamble(file));
    const auto* const wanted = baseline_as<Baseline>(background);
    if (wanted == nullptr)
      file["baseline"].refuse("is of another family than the model type that was asked for");
    const branching ratios{file["branching"].matrix(linked ? domain::real : domain::non_negative,
                                                    names.size(), names.size())};
    const kernel_table<Kernel> kernels = read_kernel<Kernel>(file["kernel"], names.size());
    return file.made_by([&] {
      return model{*wanted, ratios, kernels, read_extra<Extras>(file)...}.named(names);
    });
  }
};

template <process Process>
model_file<Process> read_model_file(json document, const std::string& name) {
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
  return {model_reader<Process>::read(file), axis, reading};
}

/// The same model on an axis that knows more of its clock.
template <process Process>
model_file<Process> on_axis(const model_file<Process>& saved, const time_axis& axis) {
  json file = file_json(saved.model, saved.axis, saved.reading);
  file["time"] = axis_json(axis, true);
  return read_model_file<Process>(std::move(file), "the model");
}

}  // namespace detail

/// `axis` and `reading` are those of the `event_file` that the model was fitted to.
inline void save_model(std::ostream& out, const any_process& model,
                       const std::optional<time_axis>& axis = {},
                       const event_reading& reading = {}) {
  out << detail::json_text(detail::file_json(model, axis, reading));
}

/// The file is written whole or not at all.
inline void save_model(const std::filesystem::path& path, const any_process& model,
                       const std::optional<time_axis>& axis = {},
                       const event_reading& reading = {}) {
  detail::write_file(path, [&](std::ostream& out) { save_model(out, model, axis, reading); });
}

/// Reads a model of a known type. For any but a `hawkes`, include
/// <stipple/io/any_model_file.hpp>.
template <process Process>
model_file<Process> load_model(std::istream& in, const std::string& name = "input") {
  return detail::read_model_file<Process>(detail::parse_json(in, name), name);
}

template <process Process>
model_file<Process> load_model(const std::filesystem::path& path) {
  std::ifstream in = detail::open_to_read(path);
  return load_model<Process>(in, path.string());
}

}  // namespace stipple
