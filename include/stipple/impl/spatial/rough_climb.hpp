#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include <Eigen/Core>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/impl/spatial/fit_likelihood.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

/// Among fewer events, every pair is summed from the start.
inline constexpr std::size_t fewest_for_tree = 400;

/// Gets near a peak in few and cheap passes: a power law has a coarse tolerance, and its terms and
/// the curvature are kept while the values move little. It refers to the task and the likelihood.
class rough_climb {
 public:
  rough_climb(const fit_task& task, fit_likelihood& likelihood)
      : task_{&task},
        likelihood_{&likelihood},
        variables_{task.parameters, task.is_free, task.values, task.summary} {}

  /// The log-likelihood where the last round ended.
  [[nodiscard]] double height() const { return height_; }

  /// Takes a few steps from the model's values.
  spatial_hawkes round(const spatial_hawkes& start, std::size_t most_steps = 6) {
    constexpr double tolerance = 0.3;

    const Eigen::VectorXd first = variables_.point_of(start.values());
    if (!is_near(first, focused_at_)) {
      likelihood_->focus(*start.space(), task_->event_count < fewest_for_tree ? 0 : tolerance,
                         task_->options.on_progress);
      focused_at_ = first;
    }
    std::optional<double> before;
    const box_problem plain =
        variables_.problem([&](const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
          const double value =
              (*likelihood_)(*start.with_values(values).space(), as_span(gradient));
          before = before.value_or(value);
          return value;
        });
    box_problem problem = plain;
    problem.curvature = [&](const Eigen::VectorXd& point) { return curvature_near(plain, point); };
    const ascent peak =
        newton{problem,
               {.max_iterations = std::min(most_steps, task_->options.max_iterations),
                .tolerance = slight() / 10,
                .on_progress = task_->options.on_progress}}
            .maximise(first);
    height_ = peak.value;
    gain_ = peak.value - before.value_or(0);
    return start.with_values(variables_.values_of(peak.point));
  }

  /// Rounds, until they gain little.
  spatial_hawkes settle(spatial_hawkes model) {
    constexpr int most_rounds = 8;
    for (int k = 0; k < most_rounds && (k == 0 || gain_ > 5 * slight()); ++k) model = round(model);
    return model;
  }

 private:
  [[nodiscard]] double slight() const {
    return 0.1 + 2e-5 * static_cast<double>(task_->event_count);
  }

  [[nodiscard]] bool is_near(const Eigen::VectorXd& point,
                             const std::optional<Eigen::VectorXd>& other) const {
    constexpr double farthest = 0.25;
    for (Eigen::Index k = 0; other && k < point.size(); ++k) {
      const double size =
          variables_.logged(k) ? 1 : std::abs(point[k]) + variables_.box().typical[k] / 100;
      if (std::abs(point[k] - (*other)[k]) > farthest * size) return false;
    }
    return other.has_value();
  }

  const arrow_matrix& curvature_near(const box_problem& problem, const Eigen::VectorXd& point) {
    if (is_near(point, curved_at_)) return curvature_;
    ascent at{point, 0, point};
    problem.objective(point, at.gradient);
    curved_at_ = point;
    return curvature_ = curvature_at(problem, at, 1);
  }

  const fit_task* task_;
  fit_likelihood* likelihood_;
  coordinates variables_;
  std::optional<Eigen::VectorXd> focused_at_;
  std::optional<Eigen::VectorXd> curved_at_;
  arrow_matrix curvature_;
  double height_ = -infinity;
  double gain_ = 0;
};

}  // namespace stipple::detail
