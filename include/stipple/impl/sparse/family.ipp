#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/families.hpp>
#include <stipple/impl/hawkes/parents.hpp>
#include <stipple/impl/hawkes/warnings.hpp>
#include <stipple/impl/sparse/starts.hpp>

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
  const auto table = model.link_table();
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

class sparse_family final : public family {
 public:
  void prepare(fit_task& task) const override {
    const auto& model = held_as<sparse_hawkes>(task.model);
    if (baseline_as<constant_baseline>(model.baseline()) == nullptr) return;
    fit_options quiet = task.options;
    quiet.on_progress = {};
    task.blocks = [model, data = task.data, quiet](const Eigen::VectorXd& values,
                                                   const std::vector<bool>& is_free) {
      return curvature_by_target(model.with_values(values), data, is_free, quiet);
    };
  }

  void check_size(const fit_task& task, std::size_t event_count) const override {
    check_baseline_size(held_as<sparse_hawkes>(task.model).baseline(), task, event_count);
  }

  [[nodiscard]] std::vector<Eigen::VectorXd> starts(const fit_task& task) const override {
    const auto& model = held_as<sparse_hawkes>(task.model);
    std::vector<std::pair<std::size_t, std::size_t>> pairs;
    for (const network_link& each : model.links()) pairs.emplace_back(each.source, each.target);
    const sparse_hawkes scaled =
        at_likeliest_scale(model.with_values(with_suited_baseline(model.baseline(), task)), task,
                           {model.type_count(), pairs});
    return {fitted_roughly(scaled, {task.data, scaled}, inflows_of(model), task.options).values()};
  }

  [[nodiscard]] std::vector<std::string> warnings(const any_process& fitted,
                                                  const fit_task& task) const override {
    const auto& model = held_as<sparse_hawkes>(fitted);
    const triggering& unit = *model.link_table()->unit;
    double strongest = 0;
    for (const network_link& each : model.links()) strongest = std::max(strongest, each.ratio);
    const bool blurred = strongest >= noticeable_branching && is_blurred(*unit.laws[0], task);
    return branching_warnings(blurred,
                              strongest >= noticeable_branching &&
                                  baseline_as<constant_baseline>(model.baseline()) != nullptr,
                              task);
  }

  [[nodiscard]] prior_model priors(const fit_task& task,
                                   const stipple::priors& given) const override {
    prior_model result{task};
    for (std::size_t i = 0; i < task.parameters.size(); ++i) {
      if (task.parameters[i].description.name != "branching") continue;
      result.single[i] = prior::normal(0, 1);
      result.effects.push_back(i);
    }
    result.set(given, task.parameters);
    return result;
  }

  [[nodiscard]] std::vector<ancestry> parents(const any_process& any, const sequence& run,
                                              double least_probability) const override {
    const auto& model = held_as<sparse_hawkes>(any);
    const link_table& table = *model.link_table();
    const delay_law& law = *table.unit->laws[0];
    std::vector<double> strongest(model.type_count());
    for (const auto& [source, target, ratio] : model.links())
      strongest[target] = std::max(strongest[target], ratio);
    const causes terms{
        [&](const event& child) { return model.baseline().rate(child.type, child.time); },
        [&](const event& parent, const event& child) {
          const std::span<const network_link> links = table.from(parent.type);
          const auto found = std::ranges::lower_bound(links, child.type, {}, &network_link::target);
          return found == links.end() || found->target != child.type
                     ? 0
                     : found->ratio * law.density(child.time - parent.time);
        },
        [&](const event& child, double age) {
          return strongest[child.type] == 0 ? 0 : strongest[child.type] * law.bound(age);
        },
        [&](const event& parent) { return table.unit->weight(parent); }};
    return parents_in_time(any, terms, run, least_probability);
  }
};

STIPPLE_INLINE const family& built_in_family(const sparse_hawkes* /*model*/) {
  static const sparse_family instance;
  return instance;
}

}  // namespace stipple::detail
