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
#include <stipple/impl/hawkes/pair_sums.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

inline bool splits_by_target(const any_hawkes& model) {
  return model.link().is_identity() && model.kernels().grouping() == sharing::pair &&
         model.kernels().kernel().get_if<exponential_kernel>() != nullptr;
}

/// One target's fit. Its variables are a multiplier of the baseline, the branching from each
/// source, and the logarithm of each rate. Marks keep their weights.
class target_climb {
 public:
  target_climb(const any_hawkes& model, const fit_task& task, const coordinates& variables,
               std::size_t target)
      : task_{&task},
        layout_{model.triggering().get()},
        target_{target},
        types_{model.type_count()},
        sums_{sums_for_target(target, *layout_, task.data)},
        readings_(types_),
        read_at_(types_, not_a_number) {
    read_baseline(model.baseline());
    const Eigen::VectorXd values = model.values();
    point_ = filled(1 + 2 * types_, 1);
    for (std::size_t k = 1; k <= 2 * types_; ++k)
      point_[k] = k <= types_ ? values[entry(k)] : std::log(values[entry(k)]);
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
  [[nodiscard]] std::size_t rate_of(std::size_t source) const { return 1 + types_ + source; }
  [[nodiscard]] bool is_free(std::size_t k) const { return box_.lower[k] < box_.upper[k]; }

  void read_baseline(const any_baseline& background) {
    for (const sequence& run : task_->data.sequences()) {
      for (const interval& piece : run.window().pieces()) {
        background_integral_ += background.integral(target_, piece.start, piece.end);
        for (auto [i, last] = run.indices_in(piece); i < last; ++i) {
          if (run[i].type == target_) background_.push_back(background.rate(target_, run[i].time));
        }
      }
    }
    for (std::size_t i = 0; i < layout_->first_ratio; ++i) {
      if (is_level(task_->parameters[i]) && task_->is_free[i] &&
          task_->parameters[i].target == target_)
        levels_.push_back(i);
    }
  }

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
      return evaluate(point, gradient);
    };
    box_.curvature = [this](const Eigen::VectorXd& point) { return curvature(point); };
    point_ = newton{box_, {.max_iterations = task_->options.max_iterations, .tolerance = 1e-10}}
                 .maximise(point_)
                 .point;
  }

  /// Leaves the intensity at each event in `rates_`, and gives its integral.
  double read(const Eigen::VectorXd& point) {
    rates_.assign(background_.size(), 0.0);
    add_scaled(rates_.data(), point[0], background_.data(), rates_.size());
    double integral = point[0] * background_integral_;
    for (std::size_t source = 0; source < types_; ++source) {
      const double log_rate = point[rate_of(source)];
      if (std::exchange(read_at_[source], log_rate) != log_rate)
        sums_[source].read(std::exp(log_rate), readings_[source], room_);
      add_scaled(rates_.data(), point[1 + source], readings_[source].densities[0].data(),
                 rates_.size());
      integral += point[1 + source] * readings_[source].integrals[0];
    }
    return integral;
  }

  /// Of the likelihood by a source's branching, or the derivative of that of some order by its log
  /// rate.
  [[nodiscard]] double slope(std::size_t source, std::size_t order) const {
    return dot(readings_[source].densities[order].data(), inverses_.data(), inverses_.size()) -
           readings_[source].integrals[order];
  }

  double evaluate(const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
    const double integral = read(point);
    inverses_.resize(rates_.size());
    for_each_index(rates_.size(), [out = inverses_.data(), rates = rates_.data()](std::size_t i) {
      out[i] = 1 / rates[i];
    });
    gradient[0] =
        dot(background_.data(), inverses_.data(), inverses_.size()) - background_integral_;
    for (std::size_t source = 0; source < types_; ++source) {
      gradient[1 + source] = slope(source, 0);
      gradient[rate_of(source)] = point[1 + source] * slope(source, 1);
    }
    return sum_of_logs(rates_) - integral;
  }

  arrow_matrix curvature(const Eigen::VectorXd& point) {
    constexpr std::size_t batch = 256;
    Eigen::VectorXd gradient = point;
    evaluate(point, gradient);
    arrow_matrix result{box_.block_sizes, point.size()};
    Eigen::MatrixXd& block = result.blocks[0];
    Eigen::MatrixXd slopes(point.size(), batch);
    for (std::size_t first = 0; first < inverses_.size(); first += batch) {
      const std::size_t count = std::min(batch, inverses_.size() - first);
      const auto fill = [&](std::size_t k, const std::vector<double>& terms, double factor) {
        for (std::size_t i = 0; i < count; ++i)
          slopes(k, i) = factor * terms[first + i] * inverses_[first + i];
      };
      fill(0, background_, 1);
      for (std::size_t source = 0; source < types_; ++source) {
        fill(1 + source, readings_[source].densities[0], 1);
        fill(rate_of(source), readings_[source].densities[1], point[1 + source]);
      }
      add_squares(block, slopes.leftCols(count));
    }
    for (std::size_t source = 0; source < types_; ++source) {
      block(rate_of(source), 1 + source) -= slope(source, 1);
      block(rate_of(source), rate_of(source)) -= point[1 + source] * slope(source, 2);
    }
    mirror(block);
    return result;
  }

  /// At each scale, the pair's branching is fitted beside one multiplier of all else. Scales near
  /// the length of the record are left out: a trend would pass for branching there.
  bool move_to_best_scale(std::size_t source) {
    constexpr double step = 0.9;
    constexpr double spans_in_record = 30;
    constexpr double least_gain = 0.01;
    const std::size_t ratio = 1 + source;
    const std::size_t rate = rate_of(source);
    if (!is_free(ratio) || !is_free(rate) || background_.empty()) return false;
    const double integral = read(point_);
    double best = sum_of_logs(rates_) - integral + least_gain;
    Eigen::VectorXd rest = point_;
    rest[ratio] = 0;
    linear_design design{Eigen::MatrixXd(rates_.size(), 2), filled(2, read(rest))};
    std::ranges::copy(rates_, design.at_events.data());
    Eigen::VectorXd held = filled(2, not_a_number);
    for (std::size_t k = 0; k <= types_; ++k) held[0] = is_free(k) || rest[k] == 0 ? held[0] : 1;
    const double slowest =
        std::max(box_.lower[rate], std::log(spans_in_record / task_->summary.longest_span));
    const double fastest = std::min(box_.upper[rate], -std::log(task_->summary.shortest_gap));
    bool moved = false;
    pair_sums::reading trial;
    Eigen::VectorXd shares = filled(2, 0.01);
    for (int k = 0; slowest + k * step <= fastest; ++k) {
      sums_[source].read(std::exp(slowest + k * step), trial, room_);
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
  std::vector<pair_sums> sums_;
  std::vector<pair_sums::reading> readings_;
  std::vector<double> read_at_;  // The log rate of each reading.
  std::vector<double> background_;
  double background_integral_ = 0;
  std::vector<std::size_t> levels_;
  box_problem box_;
  Eigen::VectorXd point_;
  std::vector<double> rates_;
  std::vector<double> inverses_;
  std::vector<double> room_;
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
