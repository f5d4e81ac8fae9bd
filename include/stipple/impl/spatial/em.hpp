#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/hawkes/em.hpp>
#include <stipple/models/spatial_hawkes.hpp>

namespace stipple::detail {

/// The M step of the parameters in space. Events that fall outside the region are missing data too,
/// so a Gaussian's width has its closed form on any region: the mean squared step, which the
/// gradient gives away. That maximum is the only one, so a floor simply clips it.
class spatial_step {
 public:
  spatial_step(const spatial_hawkes& model, const fit_task& task)
      : model_{model.space()}, task_{&task} {}

  [[nodiscard]] std::vector<std::size_t> entries() const {
    const spatial_layout& layout = *model_->layout;
    std::vector<std::size_t> found;
    if (model_->steps->normal) found = {model_->width_entry(true), model_->width_entry(false)};
    for (std::size_t i = layout.bandwidth.value_or(layout.parameters.size());
         i < layout.parameters.size(); ++i)
      found.push_back(i);
    return found;
  }

  void operator()(const Eigen::VectorXd& values, const Eigen::VectorXd& gradient,
                  const Eigen::VectorXd& exposure, Eigen::VectorXd& next) const {
    const spatial_layout& layout = *model_->layout;
    const auto inside = model_->in_time.triggering();
    const auto caused_by = [&](std::size_t i) { return values[i] * (gradient[i] + exposure[i]); };
    // `steps` is the number of coordinates that the width has to explain.
    const auto move_width = [&](std::size_t i, double steps) {
      if (task_->is_free[i] && steps > 1e-9)
        next[i] =
            std::max(values[i] * std::sqrt(std::max(1 + values[i] * gradient[i] / steps, 1e-12)),
                     task_->parameters[i].description.lowest);
    };
    double children = 0;
    for (std::size_t i = inside->first_ratio; i < inside->first_kernel; ++i)
      children += caused_by(i);
    const bool round = model_->width_entry(true) == model_->width_entry(false);
    for (const bool along_x : {true, false}) {
      if (model_->steps->normal)
        move_width(model_->width_entry(along_x), round ? 2 * children : children);
    }
    if (!layout.bandwidth) return;

    double roots = 0;
    std::vector<double> expected(inside->types());
    for (std::size_t i = 0; i < inside->first_ratio; ++i) {
      if (task_->parameters[i].description.dimension != dimension::per_time) continue;
      roots += caused_by(i);
      expected[task_->parameters[i].target.value_or(0)] += values[i] * exposure[i];
    }
    double at_addresses = 0;
    if (const auto i = layout.address_share; i && roots > 0) {
      at_addresses =
          std::clamp(values[*i] + gradient[*i] * values[*i] * (1 - values[*i]) / roots, 0.0, 1.0);
      if (task_->is_free[*i]) next[*i] = at_addresses;
    }
    move_width(*layout.bandwidth, 2 * roots * (1 - at_addresses));
    for (const free_shares& shares : free_shares_in(task_->parameters, task_->is_free, values)) {
      for (const std::size_t i : shares.entries)
        next[i] = values[i] *
                  std::max(gradient[i] + expected[task_->parameters[i].target.value_or(0)], 0.0);
      shares.normalise(next);
    }
  }

 private:
  std::shared_ptr<const space> model_;
  const fit_task* task_;
};

/// It refers to the model and the task.
inline em_model em_model_of(const spatial_hawkes& model, const fit_task& task) {
  em_model result = em_model_of(model.in_time(), task);
  const spatial_step step{model, task};
  result.more_entries = step.entries();
  result.maximise_more = step;
  return result;
}

}  // namespace stipple::detail
