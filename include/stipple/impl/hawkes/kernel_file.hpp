#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <stipple/impl/files/policy_json.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/kernels/multi_scale.hpp>
#include <stipple/models/registry.hpp>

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

/// One list, or one for each pair of types if those differ.
template <class Kernel>
json lists_json(const any_kernel_table& kernels, std::size_t types,
                const std::vector<double>& (Kernel::*list)() const) {
  if (kernels.grouping() == sharing::shared) return (held_as<Kernel>(kernels.kernel()).*list)();
  json rows;
  for (std::size_t pair = 0; pair < types * types; ++pair)
    rows[pair / types].push_back(
        (held_as<Kernel>(kernels.kernel(pair / types, pair % types)).*list)());
  return rows;
}

inline json kernel_json(const any_kernel_table& kernels, std::size_t types,
                        std::span<const double> values) {
  const any_kernel& policy = kernels.kernel();
  json part{{"family", name_to_save(policy.family(), "kernel")}};
  for (std::size_t p = 0; const sharing how : kernels.shared_by()) {
    const std::string name{policy.parameters()[p++].name};
    part[name] = how == sharing::shared ? json(values[0]) : matrix_json(how, types, values);
    if (how == sharing::self_cross) part["self_cross"].push_back(name);
    values = values.subspan(group_count(how, types));
  }
  add_settings(part, policy.settings());
  if (const auto* const histogram = policy.get_if<histogram_kernel>())
    part.update({{"edges", histogram->edges()},
                 {"weights", lists_json(kernels, types, &histogram_kernel::weights)}});
  if (policy.get_if<multi_scale_kernel>() != nullptr)
    part.update({{"rates", lists_json(kernels, types, &multi_scale_kernel::rates)},
                 {"weights", lists_json(kernels, types, &multi_scale_kernel::weights)}});
  return part;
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

/// `make(list_of)` gives a kernel, where `list_of(key)` is its list under a key of the part.
template <class Make>
any_kernel_table read_by_pair(const json_view& part, std::size_t types, Make make) {
  const std::vector<json_view> entries = part["weights"].entries();
  if (entries.empty() || !entries[0].is_list())
    return make([&](const char* key) { return part[key]; });
  std::vector<std::vector<any_kernel>> rows(types);
  for (std::size_t pair = 0; pair < types * types; ++pair)
    rows[pair / types].push_back(make([&](const char* key) {
      return part[key].entries(types)[pair / types].entries(types)[pair % types];
    }));
  return any_kernel_table{rows};
}

inline any_kernel_table read_histograms(const json_view& part, std::size_t types) {
  part.allow_only({"family", "edges", "weights"});
  const std::vector<double> edges = part["edges"].numbers(domain::non_negative);
  return read_by_pair(part, types, [&](const auto& list_of) -> any_kernel {
    const json_view weights = list_of("weights");
    return weights.made_by([&] {
      return histogram_kernel{{edges, weights.numbers(domain::non_negative)}};
    });
  });
}

inline any_kernel_table read_scales(const json_view& part, std::size_t types) {
  part.allow_only({"family", "rates", "weights"});
  return read_by_pair(part, types, [](const auto& list_of) -> any_kernel {
    const json_view weights = list_of("weights");
    const std::vector<double> rates = list_of("rates").numbers(domain::positive);
    return weights.made_by([&] {
      return multi_scale_kernel{{rates, weights.numbers(domain::non_negative)}};
    });
  });
}

/// Of several kernels of one family, it is the last whose parameters are all in the file.
inline any_kernel registered_kernel(const json_view& part, const registry& known) {
  std::vector<std::string> families;
  for (const std::string& name : known.kernels.names()) {
    if (std::ranges::count(families, known.kernels[name].family()) == 0)
      families.emplace_back(known.kernels[name].family());
  }
  const std::string family = family_among(part, families);
  const any_kernel* found = nullptr;
  for (const std::string& name : known.kernels.names()) {
    const any_kernel& each = known.kernels[name];
    const auto is_given = [&](const parameter& about) { return part.has(std::string{about.name}); };
    if (each.family() == family &&
        (found == nullptr || std::ranges::all_of(each.parameters(), is_given)))
      found = &each;
  }
  return *found;
}

inline any_kernel_table read_kernel(const json_view& part, std::size_t types,
                                    const registry& known) {
  const any_kernel registered = registered_kernel(part, known);
  if (registered.get_if<histogram_kernel>() != nullptr) return read_histograms(part, types);
  if (registered.get_if<multi_scale_kernel>() != nullptr) return read_scales(part, types);
  std::vector<std::string> keys{"family", "self_cross"};
  const any_kernel policy = with_settings_in(part, registered, keys);
  std::vector<sharing> how;
  std::vector<double> values;
  for (const parameter& about : policy.parameters()) {
    keys.emplace_back(about.name);
    how.push_back(read_kernel_parameter(part, about, types, values));
  }
  part.allow_only(keys);
  return any_kernel_table{policy, how}.sized_for(types).with_values(values);
}

}  // namespace stipple::detail
