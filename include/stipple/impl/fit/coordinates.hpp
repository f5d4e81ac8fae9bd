#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/core/parameter.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/fit/shares.hpp>
#include <stipple/inference/fit_task.hpp>
#include <stipple/numeric/newton.hpp>

namespace stipple::detail {

/// The variables that an optimiser sees: the free parameters, grouped by target type, positive
/// ones as logarithms. Sizes and limits come from the data, so no unit of time is favoured.
///
/// The likelihood does not see the sum of the shares of a simplex. A term that peaks at 0 where the
/// sum is right holds it there, so shares need no more than a lower bound.
class coordinates {
 public:
  coordinates(const std::vector<model_parameter>& parameters, const std::vector<bool>& is_free,
              Eigen::VectorXd held, const data_summary& data)
      : held_{std::move(held)},
        shares_{free_shares_in(parameters, is_free, held_)},
        simplex_of_(parameters.size()) {
    for (const free_shares& each : shares_) {
      for (const std::size_t i : each.entries) simplex_of_[i] = stiffnesses_.size();
      stiffnesses_.push_back(count_for(parameters[each.entries[0]], data));
    }
    // Types that share a bin meet in its likelihood. Among many parameters, that is too dear to
    // allow for.
    constexpr std::size_t most_coupled = 100;
    const bool coupled = data.bin_width > 0 && parameters.size() <= most_coupled;
    std::vector<std::vector<std::size_t>> by_target(data.counts.size() + 1);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (is_free[i]) by_target[parameters[i].target.value_or(data.counts.size())].push_back(i);
    }
    for (const auto& group : by_target) {
      for (const std::size_t i : group) entries_.push_back(i);
    }
    box_.lower = box_.upper = box_.typical = box_.longest_step = Eigen::VectorXd::Zero(size());
    for (std::size_t k = 0; k < size(); ++k) {
      const model_parameter& each = parameters[entries_[k]];
      logged_.push_back(each.description.domain == domain::positive);
      set_limits(k, each, data);
      if (!each.target || coupled) continue;
      if (k == 0 || parameters[entries_[k - 1]].target != each.target)
        box_.block_sizes.push_back(0);
      ++box_.block_sizes.back();
    }
  }

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// Where a variable stands among the model's parameters.
  [[nodiscard]] std::size_t entry(std::size_t variable) const { return entries_[variable]; }
  [[nodiscard]] bool logged(std::size_t variable) const { return logged_[variable]; }
  [[nodiscard]] const box_problem& box() const { return box_; }

  [[nodiscard]] const std::vector<free_shares>& simplexes() const { return shares_; }

  /// For a share, the most that it can be.
  [[nodiscard]] std::optional<double> mass_for(std::size_t variable) const {
    const std::optional<std::size_t> own = simplex_of_[entries_[variable]];
    return own ? std::optional{shares_[*own].mass} : std::nullopt;
  }

  /// The part of a share's variance that comes from the sum being free.
  [[nodiscard]] double slack_variance(std::size_t variable, double share) const {
    return share * share / stiffnesses_[simplex_of_[entries_[variable]].value_or(0)];
  }

  [[nodiscard]] Eigen::VectorXd point_of(const Eigen::VectorXd& values) const {
    Eigen::VectorXd point(size());
    for (std::size_t k = 0; k < size(); ++k)
      point[k] = logged_[k] ? std::log(values[entries_[k]]) : values[entries_[k]];
    return point;
  }

  [[nodiscard]] Eigen::VectorXd values_of(const Eigen::VectorXd& point) const {
    return normalised(raw_values_of(point), shares_);
  }

  [[nodiscard]] Eigen::VectorXd raw_values_of(const Eigen::VectorXd& point) const {
    Eigen::VectorXd values = held_;
    for (std::size_t k = 0; k < size(); ++k)
      values[entries_[k]] = logged_[k] ? std::exp(point[k]) : point[k];
    return values;
  }

  /// With the curvature that the family knows. The problem refers to the task and to this object.
  [[nodiscard]] box_problem problem(const fit_task& task) const {
    box_problem result = problem(task.objective);
    if (task.blocks)
      result.blocks = [this, &task](const Eigen::VectorXd& point) {
        return task.blocks(values_of(point), task.is_free);
      };
    return result;
  }

  /// The problem refers to this object.
  [[nodiscard]] box_problem problem(model_objective objective) const {
    box_problem result = box_;
    result.objective = [this, objective = std::move(objective)](const Eigen::VectorXd& point,
                                                                Eigen::VectorXd& gradient) {
      const Eigen::VectorXd values = raw_values_of(point);
      Eigen::VectorXd by_value = Eigen::VectorXd::Zero(values.size());
      double value = objective(normalised(values, shares_), by_value);
      for (std::size_t s = 0; s < shares_.size(); ++s) {
        const double scale = shares_[s].scale_in(values);
        value += stiffnesses_[s] * (std::log(scale) - scale + 1);
        shares_[s].pull_back(values, by_value);
        for (const std::size_t i : shares_[s].entries)
          by_value[i] += stiffnesses_[s] * (1 / scale - 1) / shares_[s].mass;
      }
      for (std::size_t k = 0; k < size(); ++k)
        gradient[k] = by_value[entries_[k]] * (logged_[k] ? values[entries_[k]] : 1);
      return value;
    };
    return result;
  }

 private:
  static double count_for(const model_parameter& each, const data_summary& data) {
    return std::max(each.target ? data.counts[*each.target] : static_cast<double>(data.scored),
                    1.0);
  }

  void set_limits(std::size_t k, const model_parameter& each, const data_summary& data) {
    const parameter& about = each.description;
    const auto power = static_cast<double>(about.dimension);
    if (logged_[k]) {
      const double near = power * std::log(1e-4 * data.shortest_gap);
      const double far = power * std::log(1e4 * data.longest_span);
      box_.lower[k] =
          std::max(power == 0 ? -200 : std::min(near, far), std::log(std::max(about.lowest, 0.0)));
      box_.upper[k] = std::min(power == 0 ? 200 : std::max(near, far), std::log(about.highest));
      box_.typical[k] = 1;
      box_.longest_step[k] = 2;
      return;
    }
    box_.lower[k] = std::max(about.lowest, lowest_in(about.domain));
    box_.upper[k] = std::min(about.highest, highest_in(about.domain));
    box_.typical[k] = std::pow(data.duration / count_for(each, data), power);
    if (const auto own = simplex_of_[entries_[k]])
      box_.typical[k] = shares_[*own].mass / static_cast<double>(shares_[*own].entries.size());
    box_.longest_step[k] = infinity;
  }

  Eigen::VectorXd held_;
  std::vector<free_shares> shares_;
  std::vector<std::optional<std::size_t>> simplex_of_;  // By parameter.
  std::vector<double> stiffnesses_;
  std::vector<std::size_t> entries_;
  std::vector<bool> logged_;
  box_problem box_;
};

}  // namespace stipple::detail
