#pragma once

#include <map>
#include <string>
#include <vector>

#include <stipple/impl/mtd/file.hpp>
#include <stipple/impl/segmented/file.hpp>
#include <stipple/impl/sparse/file.hpp>
#include <stipple/impl/spatial/file.hpp>
#include <stipple/io/any_model_file.hpp>

namespace stipple::detail {

/// The lists under the keys that `lists` has.
inline setting_lists read_lists(const json_view& part, setting_lists lists) {
  std::vector<std::string> keys;
  for (auto& [key, list] : lists.names) list = part[keys.emplace_back(key)].texts();
  for (auto& [key, list] : lists.numbers) list = part[keys.emplace_back(key)].numbers(domain::real);
  part.allow_only(keys);
  return lists;
}

/// From one list for each kind of parameter.
inline Eigen::VectorXd read_values_by_kind(const json_view& part, const any_process& shape) {
  const std::vector<model_parameter> parameters = shape.parameters();
  std::map<std::string_view, std::vector<std::size_t>> places;
  for (std::size_t i = 0; i < parameters.size(); ++i)
    places[parameters[i].description.name].push_back(i);
  Eigen::VectorXd values = shape.values();
  std::vector<std::string> kinds;
  for (const auto& [kind, own] : places) {
    const std::vector<double> list =
        part[kinds.emplace_back(kind)].numbers(parameters[own[0]].description.domain, own.size());
    for (std::size_t k = 0; k < own.size(); ++k) values[own[k]] = list[k];
  }
  part.allow_only(kinds);
  return values;
}

inline any_process read_own_process(const json_view& file, const any_process& registered) {
  std::vector<std::string> keys{"format", "version", "model", "time", "types", "parameters"};
  const erased_model::pointer set = with_settings_in(file, registered.erased(), keys);
  const std::optional<setting_lists> blank = set->lists();
  if (blank) keys.emplace_back("layout");
  file.allow_only(keys);
  const std::vector<std::string> types = read_type_names(file);
  if (blank) {
    const setting_lists lists = read_lists(file["layout"], *blank);
    const any_process shape{file["layout"].made_by([&] { return set->with_lists(types, lists); })};
    return file.made_by(
        [&] { return shape.with_values(read_values_by_kind(file["parameters"], shape)); });
  }
  const any_process shape{file["types"].made_by([&] { return set->named(types); })};
  if (shape.type_count() != types.size())
    file["types"].refuse("must name ", counted(shape.type_count(), "type"));
  std::vector<std::string> names;
  Eigen::VectorXd values = shape.values();
  for (Eigen::Index i = 0; const model_parameter& each : shape.parameters())
    values[i++] =
        file["parameters"][names.emplace_back(each.name())].number(each.description.domain);
  file["parameters"].allow_only(names);
  return file.made_by([&] { return shape.with_values(values); });
}

STIPPLE_INLINE any_process parse_any_model(const json_view& file, const registry& known) {
  std::vector<std::string> families{"hawkes", "mtd", "segmented"};
  families.insert(families.end(), known.processes.names().begin(), known.processes.names().end());
  const std::string family = file["model"].one_of(families);
  if (known.processes.has(family)) return read_own_process(file, known.processes[family]);
  if (family == "mtd") return read_mtd(file, known);
  if (family == "segmented") return read_segmented(file, known);
  check_hawkes_keys(file);
  if (file.has("dispersion") && file["branching"].is_object())
    file["dispersion"].refuse("is for a model that links every pair of types");
  if (!file.has("space") && file["branching"].is_object()) return read_sparse(file, known);
  const any_hawkes in_time = read_hawkes(file, read_type_names(file), read_preamble(file), known);
  return file.has("space") ? any_process{read_space(file["space"], in_time, known)} : in_time;
}

}  // namespace stipple::detail
