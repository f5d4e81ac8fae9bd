#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/file.hpp>
#include <stipple/models/segmented.hpp>

namespace stipple::detail {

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

inline segmented_hawkes read_segmented(const json_view& file, const registry& known) {
  file.allow_only(
      {"format", "version", "model", "time", "types", "cuts", "period", "on_clock", "segments"});
  const std::vector<std::string> names = read_type_names(file);
  const std::optional<time_axis> axis = read_preamble(file);
  std::vector<any_hawkes> segments;
  for (const json_view& part : file["segments"].entries()) {
    part.allow_only({"baseline", "branching", "kernel", "link"});
    segments.push_back(read_hawkes(part, names, axis, known));
  }
  std::optional<double> period;
  if (file.has("period")) period = file["period"].number(domain::positive);
  return file.made_by([&] {
    return segmented_hawkes{segments, file["cuts"].numbers(domain::real), period,
                            axis_if_on_clock(file, axis)};
  });
}

}  // namespace stipple::detail
