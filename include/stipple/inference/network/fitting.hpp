#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/hawkes/doubts.hpp>
#include <stipple/inference/network/starts.hpp>

namespace stipple::detail {

/// The sources of each target, in the order of the model's links.
inline std::vector<inflow> inflows_of(const sparse_hawkes& model) {
  std::vector<inflow> inflows(model.type_count());
  for (const network_link& each : model.links())
    inflows[each.target].sources.push_back(each.source);
  return inflows;
}

/// For constant baselines: the intensity is then linear in all that belongs to one target.
inline std::vector<Eigen::MatrixXd> curvature_by_target(const sparse_hawkes& model,
                                                        const events& data,
                                                        const std::vector<bool>& is_free,
                                                        const fit_options& options) {
  const std::size_t types = model.type_count();
  const auto table = access::links_of(model);
  const network_sweeps sweeps{data, constant_baseline{std::vector<double>(types, 1.0)},
                              table->unit};
  std::vector<std::size_t> targets(types);
  std::iota(targets.begin(), targets.end(), 0);
  std::vector<Eigen::MatrixXd> blocks(types);
  for_each_design(
      sweeps, targets, inflows_of(model), options,
      [&](std::span<const std::size_t> group, const std::vector<linear_design>& designs) {
        for (std::size_t slot = 0; slot < group.size(); ++slot) {
          const std::size_t target = group[slot];
          Eigen::VectorXd point =
              filled(table->to(target).size() + 1, model.baseline().values()[target]);
          std::vector<Eigen::Index> terms(is_free[target] ? 1 : 0);
          for (Eigen::Index k = 1; const auto& [source, place, ratio] : table->to(target)) {
            if (is_free[types + place]) terms.push_back(k);
            point[k++] = ratio;
          }
          std::vector<double> inverses;
          designs[slot].log_likelihood(point, inverses);
          for (double& rate : inverses) rate = 1 / rate;
          blocks[target] = designs[slot].information(inverses, terms);
        }
      });
  std::erase_if(blocks, [](const Eigen::MatrixXd& block) { return block.size() == 0; });
  return blocks;
}

template <std::same_as<sparse_hawkes> Process>
struct family_task<Process> {
  static void prepare(const Process& model, fit_task& task) {
    if (baseline_as<constant_baseline>(model.baseline()) == nullptr) return;
    fit_options quiet = task.options;
    quiet.on_progress = {};
    task.blocks = [&model, data = task.data, is_free = task.is_free,
                   quiet](const Eigen::VectorXd& values) {
      return curvature_by_target(model.with_values(values), data, is_free, quiet);
    };
  }
};

template <std::same_as<sparse_hawkes> Process>
struct start_search<Process> {
  static std::vector<Eigen::VectorXd> starts(const Process& model, const fit_task& task) {
    std::vector<std::pair<std::size_t, std::size_t>> pairs;
    for (const network_link& each : model.links()) pairs.emplace_back(each.source, each.target);
    const Process scaled =
        at_likeliest_scale(with_suited_baseline(model, task), task, {model.type_count(), pairs});
    return {fitted_roughly(scaled, {task.data, scaled}, inflows_of(model), task.options).values()};
  }
};

template <std::same_as<sparse_hawkes> Process>
struct family_doubts<Process> {
  static std::vector<std::string> of(const Process& model, const fit_task& task) {
    const triggering& unit = *access::links_of(model)->unit;
    double strongest = 0;
    for (const network_link& each : model.links()) strongest = std::max(strongest, each.ratio);
    const bool blurred = strongest >= 0.05 && is_blurred(*unit.laws[0], task);
    return branching_doubts(
        blurred, strongest >= 0.05 && baseline_as<constant_baseline>(model.baseline()) != nullptr,
        task);
  }
};

}  // namespace stipple::detail
