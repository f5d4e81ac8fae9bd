#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/hawkes/linear_design.hpp>
#include <stipple/impl/hawkes/link_profile.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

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

/// The profile of the likelihood along a time scale, on a data set or a subset of it.
class scale_scan {
 public:
  /// The scan scales each type's baseline, and keeps the shape that it has in `shape`.
  scale_scan(const any_hawkes& model, const fit_task& task, Eigen::VectorXd shape, events part)
      : model_{&model},
        task_{&task},
        layout_{model.triggering()},
        shape_{std::move(shape)},
        events_{std::move(part)},
        summary_{events_, layout_->types()} {}

  [[nodiscard]] const data_summary& summary() const { return summary_; }

  /// Fits the baselines and branching ratios while the `moved` parameters go through the scales
  /// from `shortest` to `longest`. Scores are gains over constant rates.
  [[nodiscard]] std::vector<scored_values> profile(const Eigen::VectorXd& from,
                                                   const std::vector<std::size_t>& moved,
                                                   double shortest, double longest) const {
    // No peak is narrower than this factor in time scale.
    constexpr double step_factor = 2.5;
    constexpr double most_steps = 80;
    const double range = moved.empty() ? 0 : std::max(std::log(longest / shortest), 0.0);
    const auto steps =
        static_cast<std::size_t>(std::min(std::ceil(range / std::log(step_factor)), most_steps));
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
      if (task_->is_free[i])
        point.values[i] = shape_[i] * (is_level(task_->parameters[i]) ? share : 1);
    }
    point.score = -poisson_log_likelihood(summary_);
    if (layout_->link.is_identity()) {
      fit_linear_part(point, shares);
    } else {
      point.score +=
          fit_linked_part(*task_, *layout_, objective_for(task_->model, events_), point.values);
    }
    if (std::isnan(point.score)) point.score = -infinity;
  }

  void fit_linear_part(scored_values& point, std::vector<Eigen::VectorXd>& shares) const {
    const std::size_t types = layout_->types();
    const any_hawkes trial = model_->with_values(point.values);
    const auto designs = designs_for(trial.triggering(), trial.baseline(), events_, summary_);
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
        if (is_level(task_->parameters[i]) && task_->is_free[i] &&
            task_->parameters[i].target == target)
          levels.push_back(i);
      }
      if (levels.empty()) held[0] = 1;

      const bool pools = types > most_types_in_full &&
                         std::ranges::all_of(as_span(held).subspan(1),
                                             [](double value) { return std::isnan(value); });
      const ascent peak = pools ? fit_pooled(designs[target], held[0])
                                : fit_linear(designs[target], held, shares[target]);
      point.score += peak.value;
      for (const std::size_t i : levels) point.values[i] *= peak.point[0];
      if (!layout_->laws.empty()) std::copy_n(&peak.point[1], types, &point.values[first]);
    }
  }

  const any_hawkes* model_;
  const fit_task* task_;
  std::shared_ptr<const triggering> layout_;
  Eigen::VectorXd shape_;
  events events_;
  data_summary summary_;
};

}  // namespace stipple::detail
