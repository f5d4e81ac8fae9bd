#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/impl/hawkes/triggering.hpp>
#include <stipple/inference/fit_task.hpp>
#include <stipple/numeric/newton.hpp>

namespace stipple::detail {

/// For each target a block of variables, each with the entries that it multiplies: first the rates
/// of the baseline, all together, and then each free branching ratio.
inline std::vector<std::vector<std::size_t>> multiplied_entries(
    const fit_task& task, const triggering& layout, std::vector<Eigen::Index>& block_sizes) {
  std::vector<std::vector<std::size_t>> variables;
  for (std::size_t target = 0; target < layout.types(); ++target) {
    const std::size_t before = variables.size();
    variables.emplace_back();
    for (std::size_t i = 0; i < layout.first_kernel; ++i) {
      if (!task.is_free[i] || task.parameters[i].target != target) continue;
      if (i >= layout.first_ratio) {
        variables.push_back({i});
      } else if (task.parameters[i].description.dimension == dimension::per_time) {
        variables[before].push_back(i);
      }
    }
    block_sizes.push_back(static_cast<Eigen::Index>(variables.size() - before));
  }
  return variables;
}

/// Fits the branching ratios, and a multiplier of each type's baseline, under a link and at fixed
/// kernels. It starts without branching, where no event is impossible. Gives the log-likelihood.
inline double fit_linked_part(const fit_task& task, const triggering& layout,
                              const model_objective& objective, Eigen::VectorXd& values) {
  box_problem problem;
  const auto variables = multiplied_entries(task, layout, problem.block_sizes);
  const auto is_ratio = [&](std::size_t k) {
    return !variables[k].empty() && variables[k][0] >= layout.first_ratio;
  };
  Eigen::VectorXd start = problem.lower = problem.typical = filled(variables.size(), 1);
  problem.upper = problem.longest_step = filled(variables.size(), infinity);
  for (std::size_t k = 0; k < variables.size(); ++k) {
    problem.lower[k] = 0;
    if (!is_ratio(k)) continue;
    start[k] = 0;
    problem.lower[k] = -3;
    values[variables[k][0]] = 1;
  }

  const auto values_at = [&](const Eigen::VectorXd& point) {
    Eigen::VectorXd result = values;
    for (std::size_t k = 0; k < variables.size(); ++k) {
      for (const std::size_t i : variables[k]) result[i] *= point[k];
    }
    return result;
  };
  problem.objective = [&](const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
    Eigen::VectorXd by_value = filled(values.size(), 0);
    const double value = objective(values_at(point), by_value);
    for (std::size_t k = 0; k < variables.size(); ++k) {
      gradient[k] = 0;
      for (const std::size_t i : variables[k]) gradient[k] += values[i] * by_value[i];
    }
    return value;
  };

  newton optimiser{problem,
                   {.max_iterations = 8, .tolerance = 0.01 * static_cast<double>(start.size())}};
  ascent peak = optimiser.maximise(start);
  // Inhibition that is held fixed may need a higher baseline.
  for (int attempt = 0; attempt < 8 && !std::isfinite(peak.value); ++attempt) {
    for (double& multiplier : as_span(start)) multiplier *= 4;
    peak = optimiser.maximise(start);
  }
  values = values_at(peak.point);
  return peak.value;
}

}  // namespace stipple::detail
