#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/inference/family.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Up to some thousands of the positive gaps between events, evenly picked.
inline std::vector<double> some_gaps(const fit_task& task) {
  const std::size_t step = 1 + task.summary.scored / 5000;
  std::vector<double> gaps;
  for (const sequence& run : task.data.sequences()) {
    for (std::size_t i = 1; i < run.size(); i += step) {
      if (run[i].time > run[i - 1].time && run.window().contains(run[i].time))
        gaps.push_back(run[i].time - run[i - 1].time);
    }
  }
  if (gaps.empty()) gaps.push_back(task.summary.mean_gap());
  return gaps;
}

/// Starts for the parameters other than the weights. In the cluster form the immigration may take
/// the long durations, the short ones or a few tiny ones, and each choice can be a peak.
inline std::vector<Eigen::VectorXd> mtd_starts(const mixture& model, const fit_task& task) {
  struct roles {
    double transition;  ///< Quantiles of the gaps, as time scales.
    double immigration;
    double probability;
  };
  const std::vector<double> gaps = some_gaps(task);
  std::vector<Eigen::VectorXd> starts;
  for (const roles& choice : {roles{0.6, 0.6, 0.2}, roles{0.15, 0.8, 0.6}, roles{0.8, 0.15, 0.3},
                              roles{0.6, 0.01, 0.02}}) {
    Eigen::VectorXd& values = starts.emplace_back(task.values);
    for (const mixture::group& each : model.groups) {
      const double scale =
          quantile_of(gaps, each.first < model.order ? choice.transition : choice.immigration);
      for (const std::size_t i : each.entries) {
        const parameter& about = task.parameters[i].description;
        if (task.is_free[i])
          values[i] = about.initial * std::pow(scale, static_cast<double>(about.dimension));
      }
    }
    for (std::size_t i = model.first_season; i < task.parameters.size(); ++i)
      values[i] = task.is_free[i] ? 0 : values[i];
    if (!model.probability) break;
    if (task.is_free[*model.probability]) values[*model.probability] = choice.probability;
  }
  return starts;
}

/// The same task with the weights held.
inline fit_task with_weights_held(fit_task task, std::span<const double> weights) {
  for (std::size_t lag = 0; lag < weights.size(); ++lag) {
    task.values[lag] = weights[lag];
    task.is_free[lag] = false;
  }
  return task;
}

}  // namespace stipple::detail
