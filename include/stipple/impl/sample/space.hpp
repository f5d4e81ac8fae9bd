#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/inference/family.hpp>

namespace stipple::detail {

/// The posterior as a density over unbounded variables. A parameter with one bound is seen through
/// a logarithm, and one with two through a logit. The limits of a fit's search stay as walls.
class posterior_space {
 public:
  posterior_space(const fit_task& task, prior_model beliefs)
      : task_{&task},
        priors_{std::move(beliefs)},
        free_{task.parameters, task.is_free, task.values, task.summary},
        lowest_{free_.raw_values_of(free_.box().lower)},
        highest_{free_.raw_values_of(free_.box().upper)} {
    for (std::size_t k = 0; k < size(); ++k) {
      const model_parameter& each = task.parameters[entry(k)];
      interval range{lowest_in(each.description.domain), highest_in(each.description.domain)};
      if (const auto& law = priors_.single[entry(k)]) {
        range = {std::max(range.start, law->lowest()), std::min(range.end, law->highest())};
        if (!(std::max(range.start, lowest_[entry(k)]) < std::min(range.end, highest_[entry(k)])))
          fail("the prior ", law->text(), " allows no value that ", each.name(), " can take");
      }
      supports_.push_back(range);
    }
  }

  [[nodiscard]] std::size_t size() const { return free_.size(); }
  [[nodiscard]] std::size_t entry(std::size_t variable) const { return free_.entry(variable); }
  [[nodiscard]] const interval& support(std::size_t variable) const { return supports_[variable]; }
  [[nodiscard]] const prior_model& beliefs() const { return priors_; }

  [[nodiscard]] Eigen::VectorXd values_of(const Eigen::VectorXd& point) const {
    Eigen::VectorXd values = task_->values;
    for (std::size_t k = 0; k < size(); ++k) values[entry(k)] = mapped(k, point[k]).value;
    return normalised(std::move(values), free_.simplexes());
  }

  [[nodiscard]] double value_of(std::size_t variable, double position) const {
    return mapped(variable, position).value;
  }

  [[nodiscard]] double position_of(std::size_t variable, double value) const {
    const auto [low, high] = supports_[variable];
    return std::isinf(low) ? value
                           : std::log((value - low) / (std::isinf(high) ? 1 : high - value));
  }

  /// One variable's own prior, as a density of its value.
  [[nodiscard]] double log_prior_of_value(std::size_t variable, double value, double& slope) const {
    const std::size_t i = entry(variable);
    if (!(value > lowest_[i] && value < highest_[i])) return -infinity;
    const std::optional<prior>& law = priors_.single[i];
    return law ? law->log_density(value, slope) : 0;
  }

  /// The same as a density of its position.
  [[nodiscard]] double log_prior(std::size_t variable, double position) const {
    const mapping map = mapped(variable, position);
    double unused = 0;
    return map.log_slope + log_prior_of_value(variable, map.value, unused);
  }

  /// Values on or beyond a bound are moved a little inside.
  [[nodiscard]] Eigen::VectorXd point_of(const Eigen::VectorXd& values) const {
    Eigen::VectorXd point(size());
    for (std::size_t k = 0; k < size(); ++k) {
      const auto [low, high] = supports_[k];
      const std::size_t i = entry(k);
      const double value = free_.logged(k)
                               ? std::max(std::min(values[i], highest_[i] / 1.1), 1.1 * lowest_[i])
                               : values[i];
      if (std::isfinite(high)) {
        const double share = std::clamp((value - low) / (high - low), 0.02, 0.98);
        point[k] = std::log(share / (1 - share));
      } else if (std::isfinite(low)) {
        point[k] = std::log(
            std::max(value - low, free_.logged(k) ? 1e-300 : 0.01 * free_.box().typical[k]));
      } else {
        point[k] = value;
      }
    }
    return point;
  }

  /// With the Jacobian. Without `likelihood`, it is the prior alone.
  double log_density(const Eigen::VectorXd& point, Eigen::VectorXd& gradient,
                     bool likelihood = true) const {
    Eigen::VectorXd values = task_->values;
    Eigen::VectorXd by_value = filled(values.size(), 0);
    std::vector<mapping> maps(size());
    double total = 0;
    for (std::size_t k = 0; k < size(); ++k) {
      maps[k] = mapped(k, point[k]);
      values[entry(k)] = maps[k].value;
      gradient[k] = 0;
      total += maps[k].log_slope + log_prior_of_value(k, maps[k].value, gradient[k]);
    }
    if (!std::isfinite(total)) return -infinity;
    const Eigen::VectorXd raw = free_.simplexes().empty() ? Eigen::VectorXd{} : values;
    for (const free_shares& shares : free_.simplexes()) shares.normalise(values);
    if (priors_.joint) total += priors_.joint(values, by_value);
    if (likelihood && std::isfinite(total)) total += task_->objective(values, by_value);
    for (const free_shares& shares : free_.simplexes()) shares.pull_back(raw, by_value);
    for (std::size_t k = 0; k < size(); ++k)
      gradient[k] = (gradient[k] + by_value[entry(k)]) * maps[k].slope + maps[k].bend;
    return std::isfinite(total) ? total : -infinity;
  }

  /// For finding modes. It refers to this object, and leaves out what a joint prior adds to the
  /// curvature between types.
  [[nodiscard]] box_problem problem() const {
    return {.objective = [this](const Eigen::VectorXd& point,
                                Eigen::VectorXd& gradient) { return log_density(point, gradient); },
            .lower = filled(size(), -infinity),
            .upper = filled(size(), infinity),
            .typical = filled(size(), 1),
            .longest_step = filled(size(), 2),
            .block_sizes = free_.box().block_sizes};
  }

 private:
  struct mapping {
    double value = 0;
    double slope = 1;
    double log_slope = 0;
    double bend = 0;  ///< The derivative of `log_slope`.
  };

  [[nodiscard]] mapping mapped(std::size_t k, double position) const {
    const auto [low, high] = supports_[k];
    if (std::isinf(low)) return {position};
    const double odds = std::exp(position);
    if (std::isinf(high)) return {low + odds, odds, position, 1};
    const double share = odds / (1 + odds);
    const double slope = (high - low) * share / (1 + odds);
    return {low + (high - low) * share, slope, std::log(slope), 1 - 2 * share};
  }

  const fit_task* task_;
  prior_model priors_;
  coordinates free_;
  Eigen::VectorXd lowest_;  // By parameter.
  Eigen::VectorXd highest_;
  std::vector<interval> supports_;
};

}  // namespace stipple::detail
