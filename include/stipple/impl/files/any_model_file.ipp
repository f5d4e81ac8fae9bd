#pragma once

#include <string>
#include <vector>

#include <stipple/impl/mtd/file.hpp>
#include <stipple/impl/segmented/file.hpp>
#include <stipple/impl/sparse/file.hpp>
#include <stipple/impl/spatial/file.hpp>
#include <stipple/io/any_model_file.hpp>

namespace stipple::detail {

inline any_process read_own_process(const json_view& file, const any_process& registered) {
  std::vector<std::string> keys{"format", "version", "model", "time", "types", "parameters"};
  const erased_model::pointer set = with_settings_in(file, registered.erased(), keys);
  file.allow_only(keys);
  const std::vector<std::string> types = read_type_names(file);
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
