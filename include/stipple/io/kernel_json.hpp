#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <stipple/io/json_view.hpp>
#include <stipple/kernels/gamma.hpp>
#include <stipple/kernels/lomax.hpp>
#include <stipple/kernels/omori.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

/// Values by group of pairs, as a matrix whose rows are sources.
inline json matrix_json(sharing how, std::size_t types, std::span<const double> values) {
  json rows = json::array();
  for (std::size_t source = 0; source < types; ++source) {
    std::vector<double> row(types);
    for (std::size_t target = 0; target < types; ++target)
      row[target] = values[group_of(how, types, source, target)];
    rows.push_back(row);
  }
  return rows;
}

inline json kernel_json(const kernel_description& about, std::size_t types,
                        std::span<const double> values) {
  if (about.family.empty())
    fail("to be saved, a kernel needs a name: static constexpr std::string_view family");
  json part{{"family", about.family}};
  for (std::size_t p = 0; p < about.parameters.size(); ++p) {
    const sharing how = about.shared_by[p];
    const std::string name{about.parameters[p].name};
    part[name] = how == sharing::shared ? json(values[0]) : matrix_json(how, types, values);
    if (how == sharing::self_cross) part["self_cross"].push_back(name);
    values = values.subspan(group_count(how, types));
  }
  for (std::size_t pair = 0; const auto& [edges, weights] : about.histograms) {
    part["edges"] = edges;
    if (about.histograms.size() == 1) part["weights"] = weights;
    if (about.histograms.size() > 1) part["weights"][pair++ / types].push_back(weights);
  }
  if (about.reach) part["reach"] = *about.reach;
  if (about.tolerance.value_or(default_tolerance) != default_tolerance)
    part["tolerance"] = about.tolerance.value_or(0);
  return part;
}

/// The policy with the settings in the file, and the keys that those may use.
template <kernel Kernel>
Kernel read_kernel_settings(const json_view& part, std::vector<std::string>& keys) {
  if constexpr (std::same_as<Kernel, gamma_kernel> || std::same_as<Kernel, lomax_kernel> ||
                std::same_as<Kernel, omori_kernel>) {
    keys.emplace_back("tolerance");
    const double tolerance = part.has("tolerance") ? part["tolerance"].number() : default_tolerance;
    if constexpr (std::same_as<Kernel, omori_kernel>) {
      keys.emplace_back("reach");
      return part.made_by([&] {
        return Kernel{{.reach = part["reach"].number(domain::positive), .tolerance = tolerance}};
      });
    } else {
      return part.made_by([&] { return Kernel{{.tolerance = tolerance}}; });
    }
  } else {
    return {};
  }
}

/// Appends one parameter's values, and says how they are shared.
inline sharing read_kernel_parameter(const json_view& part, const parameter& about,
                                     std::size_t types, std::vector<double>& values) {
  const json_view given = part[std::string{about.name}];
  if (!given.is_list()) {
    values.push_back(given.number(about.domain));
    return sharing::shared;
  }
  sharing how = sharing::pair;
  for (const json_view& name :
       part.has("self_cross") ? part["self_cross"].entries() : std::vector<json_view>{}) {
    if (name.text() == about.name && types > 1) how = sharing::self_cross;
  }
  const Eigen::MatrixXd matrix = given.matrix(about.domain, types, types);
  const std::size_t first = values.size();
  for (std::size_t group = 0; group < group_count(how, types); ++group) {
    const auto [source, target] = member_of(how, types, group);
    values.push_back(matrix(source, target));
  }
  for (std::size_t pair = 0; pair < types * types; ++pair) {
    if (matrix(pair) != values[first + group_of(how, types, pair % types, pair / types)]) {
      given.refuse(
          "is listed under self_cross, so it must have one value on the diagonal and one off it");
    }
  }
  return how;
}

template <kernel Kernel>
  requires(!std::same_as<Kernel, histogram_kernel>)
kernel_table<Kernel> read_kernel(const json_view& part, std::size_t types) {
  (void)part["family"].one_of({std::string{Kernel::family}});
  std::vector<std::string> keys{"family", "self_cross"};
  const auto policy = read_kernel_settings<Kernel>(part, keys);
  std::array<sharing, parameter_count<Kernel>> how{};
  std::vector<double> values;
  for (std::size_t p = 0; const parameter& about : Kernel::parameters) {
    keys.emplace_back(about.name);
    how.at(p++) = read_kernel_parameter(part, about, types, values);
  }
  part.allow_only(keys);
  return kernel_table<Kernel>{policy, how}.sized_for(types).with_values(values);
}

template <std::same_as<histogram_kernel> Kernel>
kernel_table<Kernel> read_kernel(const json_view& part, std::size_t types) {
  (void)part["family"].one_of({"histogram"});
  part.allow_only({"family", "edges", "weights"});
  const std::vector<double> edges = part["edges"].numbers(domain::non_negative);
  const auto shape = [&](const json_view& weights) {
    return weights.made_by([&] { return Kernel{{edges, weights.numbers(domain::non_negative)}}; });
  };
  const std::vector<json_view> entries = part["weights"].entries();
  if (entries.empty() || !entries[0].is_list()) return shape(part["weights"]);
  std::vector<std::vector<Kernel>> rows;
  for (const json_view& row : part["weights"].entries(types)) {
    rows.emplace_back();
    for (const json_view& weights : row.entries(types)) rows.back().push_back(shape(weights));
  }
  return kernel_table<Kernel>{rows};
}

}  // namespace stipple::detail
