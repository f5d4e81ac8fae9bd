#pragma once

// With a decay for each pair, the likelihood is a sum over targets that share nothing. Each is
// climbed alone, and each of its pairs tries all time scales in turn.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/impl/hawkes/linear_fit.hpp>
#include <stipple/impl/hawkes/target_likelihood.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

inline bool splits_by_target(const any_hawkes& model) {
  return model.link().is_identity() && model.kernels().grouping() == sharing::pair &&
         model.kernels().kernel().get_if<exponential_kernel>() != nullptr;
}

/// One target's fit, in the variables of `target_likelihood`.
class target_climb {
 public:
  target_climb(const any_hawkes& model, const fit_task& task, const coordinates& variables,
               std::size_t target)
      : task_{&task},
        layout_{model.triggering().get()},
        target_{target},
        types_{model.type_count()},
        likelihood_{model, model.baseline(), task.data, target},
        point_{likelihood_.start()} {
    for (std::size_t i = 0; i < layout_->first_ratio; ++i) {
      if (is_level(task.parameters[i]) && task.is_free[i] && task.parameters[i].target == target)
        levels_.push_back(i);
    }
    set_limits(variables);
  }

  void maximise() {
    constexpr int most_sweeps = 4;
    climb();
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      bool moved = false;
      for (std::size_t source = 0; source < types_; ++source)
        moved = move_to_best_scale(source) || moved;
      if (!moved) return;
      climb();
    }
  }

  void write_to(Eigen::VectorXd& values) const {
    for (const std::size_t i : levels_) values[i] *= point_[0];
    for (std::size_t k = 1; k <= 2 * types_; ++k) {
      if (task_->is_free[entry(k)])
        values[entry(k)] = k <= types_ ? point_[k] : std::exp(point_[k]);
    }
  }

 private:
  /// Among the model's parameters, for any variable but the first.
  [[nodiscard]] std::size_t entry(std::size_t k) const {
    return target_ * types_ +
           (k <= types_ ? layout_->first_ratio + k - 1 : layout_->first_kernel + k - 1 - types_);
  }
  [[nodiscard]] std::size_t rate_of(std::size_t source) const {
    return likelihood_.rate_of(source);
  }
  [[nodiscard]] bool is_free(std::size_t k) const { return box_.lower[k] < box_.upper[k]; }

  void set_limits(const coordinates& variables) {
    box_ = {.lower = point_,
            .upper = point_,
            .typical = filled(point_.size(), 1),
            .longest_step = filled(point_.size(), infinity),
            .block_sizes = {point_.size()}};
    if (!levels_.empty()) std::tie(box_.lower[0], box_.upper[0]) = std::pair{0.0, infinity};
    for (std::size_t v = 0; v < variables.size(); ++v) {
      const std::size_t i = variables.entry(v);
      if (i < layout_->first_ratio || task_->parameters[i].target != target_) continue;
      const std::size_t k =
          i < layout_->first_kernel ? 1 + i - entry(1) : rate_of(i - entry(rate_of(0)));
      box_.lower[k] = variables.box().lower[v];
      box_.upper[k] = variables.box().upper[v];
      box_.longest_step[k] = variables.box().longest_step[v];
    }
  }

  void climb() {
    box_.objective = [this](const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
      return likelihood_.evaluate(point, gradient);
    };
    box_.curvature = [this](const Eigen::VectorXd& point) { return likelihood_.curvature(point); };
    point_ = newton{box_, {.max_iterations = task_->options.max_iterations, .tolerance = 1e-10}}
                 .maximise(point_)
                 .point;
  }

  /// At each scale, the pair's branching is fitted beside one multiplier of all else. Scales near
  /// the length of the record are left out: a trend would pass for branching there.
  bool move_to_best_scale(std::size_t source) {
    constexpr double step = 0.9;
    constexpr double spans_in_record = 30;
    constexpr double least_gain = 0.01;
    const std::size_t ratio = 1 + source;
    const std::size_t rate = rate_of(source);
    if (!is_free(ratio) || !is_free(rate)) return false;
    const double integral = likelihood_.read(point_);
    const std::vector<double>& rates = likelihood_.rates();
    if (rates.empty()) return false;
    double best = sum_of_logs(rates) - integral + least_gain;
    Eigen::VectorXd rest = point_;
    rest[ratio] = 0;
    linear_design design{Eigen::MatrixXd(rates.size(), 2), filled(2, likelihood_.read(rest))};
    std::ranges::copy(rates, design.at_events.data());
    Eigen::VectorXd held = filled(2, not_a_number);
    for (std::size_t k = 0; k <= types_; ++k) held[0] = is_free(k) || rest[k] == 0 ? held[0] : 1;
    const double slowest =
        std::max(box_.lower[rate], std::log(spans_in_record / task_->summary.longest_span));
    const double fastest = std::min(box_.upper[rate], -std::log(task_->summary.shortest_gap));
    bool moved = false;
    pair_sums::reading trial;
    Eigen::VectorXd shares = filled(2, 0.01);
    for (int k = 0; slowest + k * step <= fastest; ++k) {
      likelihood_.read_source(source, slowest + k * step, trial);
      std::copy_n(trial.densities[0].begin(), design.rows(), &design.at_events(0, 1));
      design.integrals[1] = trial.integrals[0];
      if (k == 0) shares[0] = 1;
      const ascent peak = fit_linear(design, held, shares);
      if (!(peak.value > best && peak.point[1] > 0)) continue;
      best = peak.value;
      point_ = rest;
      for (std::size_t i = 0; i <= types_; ++i) point_[i] *= peak.point[0];
      point_[ratio] = peak.point[1];
      point_[rate] = slowest + k * step;
      moved = true;
    }
    return moved;
  }

  const fit_task* task_;
  const triggering* layout_;
  std::size_t target_;
  std::size_t types_;
  target_likelihood likelihood_;
  Eigen::VectorXd point_;
  std::vector<std::size_t> levels_;
  box_problem box_;
};

inline Eigen::VectorXd climbed_by_target(const any_hawkes& start, const fit_task& task) {
  const coordinates variables{task.parameters, task.is_free, task.values, task.summary};
  Eigen::VectorXd values = start.values();
  parallel_for(
      start.type_count(), task.options.threads,
      [&](std::size_t target) {
        target_climb own{start, task, variables, target};
        own.maximise();
        own.write_to(values);
      },
      task.options.on_progress, "fitting each type");
  return values;
}

}  // namespace stipple::detail
