#pragma once

// What the file forms of all policies share.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/settings.hpp>
#include <stipple/impl/files/reading_json.hpp>

namespace stipple::detail {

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

inline std::optional<time_axis> read_preamble(const json_view& file) {
  if (!file.has("time")) return {};
  return read_axis(file["time"]);
}

inline std::vector<std::string> read_type_names(const json_view& file) {
  std::vector<std::string> names = file["types"].texts();
  if (names.empty()) file["types"].refuse("must name at least one type");
  return names;
}

/// Takes numbers off the front of a list.
inline std::vector<double> take(std::span<const double>& values, std::size_t count) {
  const std::span<const double> front = std::exchange(values, values.subspan(count)).first(count);
  return {front.begin(), front.end()};
}

inline std::string name_to_save(std::string_view family, std::string_view kind) {
  if (family.empty())
    fail("to be saved, a ", kind,
         " of your own needs a name: static constexpr std::string_view family");
  return std::string{family};
}

inline void add_settings(json& part, const std::vector<setting>& settings) {
  for (const auto& [name, value, usual] : settings) {
    if (value != usual) part[name] = value;
  }
}

/// The policy with the settings in a file. Their names join the `keys` that the part may have.
template <class Policy>
auto with_settings_in(const json_view& part, const Policy& policy, std::vector<std::string>& keys) {
  std::vector<double> values;
  for (const auto& [name, value, usual] : policy.settings()) {
    values.push_back(usual && !part.has(name) ? *usual : part[name].number());
    keys.push_back(name);
  }
  return part.made_by([&] { return policy.with_settings(values); });
}

/// The family that a part names: one of the first list, or of the second.
inline std::string family_among(const json_view& part, std::vector<std::string> names,
                                const std::vector<std::string>& more = {}) {
  names.insert(names.end(), more.begin(), more.end());
  return part["family"].one_of(names);
}

}  // namespace stipple::detail
