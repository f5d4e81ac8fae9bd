#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/file.hpp>
#include <stipple/models/sparse_hawkes.hpp>

namespace stipple::detail {

inline json sparse_json(const sparse_hawkes& model, std::span<const double> values,
                        const std::optional<time_axis>& axis) {
  const std::size_t first_link = model.baseline().values().size();
  const std::span<const double> shared = values.subspan(first_link + model.links().size());
  Eigen::VectorXd unit = model.unit_model().values();
  std::ranges::copy(shared, unit.data() + unit.size() - shared.size());
  json file = hawkes_json(model.unit_model(), as_span(unit), axis_for(model.baseline(), axis));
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

inline sparse_hawkes read_sparse(const json_view& file, const registry& known) {
  const std::vector<std::string> names = read_type_names(file);
  const json_view part = file["branching"];
  part.allow_only({"source", "target", "ratio"});
  std::vector<network_link> links;
  for (const double ratio : part["ratio"].numbers(domain::non_negative))
    links.push_back({.ratio = ratio});
  for (const auto& [key, end] :
       {std::pair{"source", &network_link::source}, {"target", &network_link::target}}) {
    const std::vector<json_view> types = part[key].entries();
    if (types.size() != links.size())
      part[key].refuse("must have ", counted(links.size(), "value"), ", got ", types.size());
    for (std::size_t i = 0; i < links.size(); ++i) links[i].*end = types[i].index();
  }
  return file.made_by([&] {
    const any_hawkes unit{constant_baseline{0.0}, branching{0.0},
                          read_kernel(file["kernel"], 1, known), read_any_marks(file, known),
                          read_link(file, known)};
    return sparse_hawkes{read_baseline(file["baseline"], names.size(), read_preamble(file), known),
                         std::move(links), unit}
        .named(names);
  });
}

}  // namespace stipple::detail
