#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <stipple/inference/fit_task.hpp>
#include <stipple/inference/hawkes/linear_design.hpp>
#include <stipple/inference/hawkes/link_profile.hpp>

namespace stipple::detail {

/// A Hawkes model with its type erased.
struct hawkes_view {
  std::function<std::shared_ptr<const triggering>(const Eigen::VectorXd& values)> triggering_at;
  std::function<baseline_shape(const Eigen::VectorXd& values)> baseline_at;
  /// The baseline's values at a fit to the data without branching, if it can find them itself.
  std::function<std::vector<double>(const events& data)> suited_baseline;
  std::function<model_objective(const events& data)> objective_on{};
};

struct scored_values {
  Eigen::VectorXd values;
  double score = -infinity;
};

/// The log-likelihood of constant rates, against which a peak's gain is measured.
inline double poisson_log_likelihood(const data_summary& data) {
  double total = 0;
  for (const double count : data.counts)
    total += count > 0 ? count * (std::log(count / data.duration) - 1) : 0;
  return total;
}

/// The profile of the likelihood along a time scale, on a data set or a screen taken from it.
class scale_scan {
 public:
  /// The scan scales each type's baseline, and keeps the shape that it has in `shape`.
  scale_scan(const hawkes_view& model, const fit_task& task, Eigen::VectorXd shape, events screen)
      : model_{&model},
        task_{&task},
        layout_{model.triggering_at(task.values)},
        shape_{std::move(shape)},
        screen_{std::move(screen)},
        summary_{screen_, layout_->types()} {}

  [[nodiscard]] const data_summary& summary() const { return summary_; }

  /// Fits the baselines and branching ratios while the `moved` parameters go through the scales
  /// from `shortest` to `longest`. Scores are gains over constant rates.
  [[nodiscard]] std::vector<scored_values> profile(const Eigen::VectorXd& from,
                                                   const std::vector<std::size_t>& moved,
                                                   double shortest, double longest) const {
    const double range = moved.empty() ? 0 : std::max(std::log(longest / shortest), 0.0);
    const auto steps = static_cast<std::size_t>(std::min(std::ceil(range / std::log(2.5)), 80.0));
    std::vector<scored_values> points(steps + 1, {from});
    // Neighbours start from each other, in runs that do not depend on the number of threads.
    constexpr std::size_t run = 6;
    parallel_for(
        steps / run + 1, task_->options.threads,
        [&](std::size_t part) {
          const std::size_t types = layout_->types();
          std::vector<Eigen::VectorXd> shares(types,
                                              filled(types + 1, 0.2 / static_cast<double>(types)));
          for (Eigen::VectorXd& each : shares) each[0] = 0.8;
          for (std::size_t step = part * run; step <= std::min(part * run + run - 1, steps);
               ++step) {
            const double scale = shortest * std::exp(range * static_cast<double>(step) /
                                                     std::max(static_cast<double>(steps), 1.0));
            for (const std::size_t entry : moved) {
              const parameter& about = task_->parameters[entry].description;
              points[step].values[entry] = about.dimension == dimension::per_time
                                               ? about.initial / scale
                                               : about.initial * scale;
            }
            fit_at_scale(points[step], shares);
          }
        },
        task_->options.on_progress, "searching time scales");
    return points;
  }

 private:
  void fit_at_scale(scored_values& point, std::vector<Eigen::VectorXd>& shares) const {
    for (std::size_t i = 0; i < layout_->first_ratio; ++i) {
      const double share = task_->summary.mean_gap() / summary_.mean_gap();
      if (task_->is_free[i]) point.values[i] = shape_[i] * (is_level(i) ? share : 1);
    }
    point.score = -poisson_log_likelihood(summary_);
    if (layout_->link.is_identity()) {
      fit_linear_part(point, shares);
    } else {
      point.score += fit_linked_part(*task_, *layout_, model_->objective_on(screen_), point.values);
    }
    if (std::isnan(point.score)) point.score = -infinity;
  }

  void fit_linear_part(scored_values& point, std::vector<Eigen::VectorXd>& shares) const {
    const std::size_t types = layout_->types();
    const auto designs = designs_for(model_->triggering_at(point.values),
                                     model_->baseline_at(point.values), screen_, summary_);
    for (std::size_t target = 0; target < types; ++target) {
      Eigen::VectorXd held = filled(types + 1, not_a_number);
      const std::size_t first = layout_->first_ratio + target * types;
      for (std::size_t source = 0; source < types; ++source) {
        if (layout_->laws.empty()) {
          held[source + 1] = 0;
        } else if (!task_->is_free[first + source]) {
          held[source + 1] = point.values[first + source];
        }
      }
      std::vector<std::size_t> levels;
      for (std::size_t i = 0; i < layout_->first_ratio; ++i) {
        if (is_level(i) && task_->is_free[i] && task_->parameters[i].target == target)
          levels.push_back(i);
      }
      if (levels.empty()) held[0] = 1;

      const ascent peak = fit_linear(designs[target], held, shares[target]);
      point.score += peak.value;
      for (const std::size_t i : levels) point.values[i] *= peak.point[0];
      if (!layout_->laws.empty()) std::copy_n(&peak.point[1], types, &point.values[first]);
    }
  }

  /// Whether a baseline parameter is a rate, and so scales with the baseline.
  [[nodiscard]] bool is_level(std::size_t entry) const {
    return task_->parameters[entry].description.dimension == dimension::per_time;
  }

  const hawkes_view* model_;
  const fit_task* task_;
  std::shared_ptr<const triggering> layout_;
  Eigen::VectorXd shape_;
  events screen_;
  data_summary summary_;
};

}  // namespace stipple::detail
