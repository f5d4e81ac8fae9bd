#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple::detail {

/// What EM has to know of a model.
struct em_model {
  std::function<std::shared_ptr<const triggering>(const Eigen::VectorXd& values)> triggering_at;
  /// The gradient of the compensator in time.
  std::function<Eigen::VectorXd(const Eigen::VectorXd& values)> exposure_at;
  /// Further parameters that have an M step in closed form, and that step. It is given the values,
  /// the gradient and the exposure, and writes the new values.
  std::vector<std::size_t> more_entries{};
  std::function<void(const Eigen::VectorXd&, const Eigen::VectorXd&, const Eigen::VectorXd&,
                     Eigen::VectorXd&)>
      maximise_more{};
};

/// It refers to the model and the task. Values past the model's own are left alone.
inline em_model em_model_of(const any_hawkes& model, const fit_task& task) {
  const auto size = static_cast<Eigen::Index>(model.parameters().size());
  return {[&model, size](const Eigen::VectorXd& values) {
            return model.with_values(values.head(size)).triggering();
          },
          [&model, &task, size](const Eigen::VectorXd& values) {
            const any_hawkes trial = model.with_values(values.head(size));
            Eigen::VectorXd gradient = Eigen::VectorXd::Zero(values.size());
            for (const sequence& run : task.data.sequences()) {
              auto state = trial.start(plan_for(run, true));
              walk(state, run, [](const event& /*scored*/) {});
              state.add_gradient(as_span(gradient));
            }
            return Eigen::VectorXd{-gradient};
          }};
}

/// Expectation-maximisation, with each event's parent as the missing data.
///
/// No pair of events is ever visited. By Fisher's identity, the sums over pairs that the M step
/// needs are the likelihood's gradient plus known terms, so a step is linear in the events.
/// Exponential and Gamma kernels have an M step in closed form, once children that fall outside the
/// window count as missing too. Other parameters take a Newton step on the likelihood (ECME).
class expectation_maximisation {
 public:
  expectation_maximisation(em_model model, const fit_task& task)
      : model_{std::move(model)},
        task_{&task},
        variables_{task.parameters, task.is_free, task.values, task.summary},
        by_newton_{task.is_free} {
    const auto layout = model_.triggering_at(task.values);
    const std::set<std::size_t> distinct(layout->kernel_entries.begin(),
                                         layout->kernel_entries.end());
    const std::vector<double> zeros(layout->kernel_size);
    closed_form_ = !layout->laws.empty() && distinct.size() == layout->kernel_entries.size() &&
                   !layout->laws[0]->maximise(1, zeros, std::vector<bool>(zeros.size())).empty();
    for (std::size_t i = 0; i < layout->first_mark; ++i) {
      // A baseline's factors multiply its rates, so they cannot take the same step.
      const bool is_linear = i < layout->first_ratio
                                 ? task.parameters[i].description.dimension == dimension::per_time
                                 : i < layout->first_kernel;
      if (is_linear && task.is_free[i]) linear_.push_back(i);
      if (is_linear || (closed_form_ && i >= layout->first_kernel)) by_newton_[i] = false;
    }
    for (const std::size_t i : model_.more_entries) by_newton_[i] = false;
  }

  [[nodiscard]] const coordinates& variables() const { return variables_; }

  /// `path` takes the log-likelihood at the start and after each iteration.
  [[nodiscard]] ascent maximise(Eigen::VectorXd values, std::vector<double>& path) const {
    // Small steps do not show that the peak is near; the curvature does.
    const box_problem problem = variables_.problem(task_->objective);
    ascent peak =
        newton{problem, {.max_iterations = 0, .tolerance = 1e-3, .threads = task_->options.threads}}
            .maximise(variables_.point_of(
                climb(std::move(values), task_->options.max_iterations, 1e-10, path)));
    peak.iterations = path.size() - 1;
    return peak;
  }

  /// Stops once an iteration gains less than `least_gain`.
  [[nodiscard]] Eigen::VectorXd climb(Eigen::VectorXd values, std::size_t iterations,
                                      double least_gain, std::vector<double>& path) const {
    // Steps multiply, so they could never leave a zero.
    const Eigen::VectorXd typical = variables_.values_of(variables_.box().typical);
    for (const std::size_t i : linear_) values[i] = values[i] > 0 ? values[i] : 1e-3 * typical[i];
    position now = evaluated(std::move(values));
    path = {now.value};
    while (std::isfinite(now.value) && path.size() <= iterations) {
      position next = accelerated_step(now);
      const double gain = next.value - now.value;
      if (!(gain > least_gain + 1e-14 * std::abs(now.value))) break;
      now = std::move(next);
      path.push_back(now.value);
      report(task_->options.on_progress, "fitting", std::clamp(std::log10(gain) / -10, 0.0, 1.0));
    }
    for (const std::size_t i : linear_) {
      const bool vanishing = now.gradient[i] < 0 && now.values[i] < 1e-6 * typical[i];
      if (vanishing) now.values[i] = 0;
    }
    for (const free_shares& shares : variables_.simplexes()) {
      for (const std::size_t i : shares.entries)
        now.values[i] = now.values[i] < 1e-7 ? 0 : now.values[i];
    }
    return normalised(std::move(now.values), variables_.simplexes());
  }

 private:
  struct position {
    Eigen::VectorXd values;
    Eigen::VectorXd gradient;
    double value;
  };

  [[nodiscard]] position evaluated(Eigen::VectorXd values) const {
    Eigen::VectorXd gradient = Eigen::VectorXd::Zero(values.size());
    const double value = task_->objective(values, gradient);
    return {std::move(values), std::move(gradient), value};
  }

  /// Two steps, then a leap along them and a third (SQUAREM). A leap that loses is dropped.
  [[nodiscard]] position accelerated_step(const position& now) const {
    const position first = step(now);
    position second = step(first);
    const box_problem& box = variables_.box();
    const Eigen::VectorXd origin = variables_.point_of(now.values);
    const Eigen::VectorXd change = variables_.point_of(first.values) - origin;
    const Eigen::VectorXd bend = variables_.point_of(second.values) - origin - 2 * change;
    double length = std::min(
        change.cwiseQuotient(box.typical).norm() / bend.cwiseQuotient(box.typical).norm(), 1e4);
    for (; length > 1.5; length /= 2) {
      const Eigen::VectorXd point = origin + 2 * length * change + length * length * bend;
      if ((point - box.lower).minCoeff() < 0 || (box.upper - point).minCoeff() < 0) continue;
      const position leap = evaluated(variables_.values_of(point));
      if (!std::isfinite(leap.value)) continue;
      position third = step(leap);
      if (third.value >= second.value) return third;
    }
    return second;
  }

  [[nodiscard]] position step(const position& now) const {
    Eigen::VectorXd values = now.values;
    Eigen::VectorXd exposure = model_.exposure_at(values);
    if (closed_form_) maximise_kernels(now, exposure, values);
    if (model_.maximise_more) model_.maximise_more(now.values, now.gradient, exposure, values);
    for (const std::size_t i : linear_)
      values[i] *= exposure[i] > 0 ? std::max(1 + now.gradient[i] / exposure[i], 0.0) : 0;
    if (std::ranges::count(by_newton_, true) > 0) {
      const coordinates rest{task_->parameters, by_newton_, values, task_->summary};
      const box_problem problem = rest.problem(task_->objective);
      values = rest.values_of(newton{problem, {.max_iterations = 1, .tolerance = 1e-12}}
                                  .maximise(rest.point_of(values))
                                  .point);
    }
    return evaluated(std::move(values));
  }

  /// Also sets the exposure of each branching ratio to the whole weight of its sources.
  void maximise_kernels(const position& now, Eigen::VectorXd& exposure,
                        Eigen::VectorXd& values) const {
    const auto model = model_.triggering_at(now.values);
    const std::size_t types = model->types();
    std::vector<double> weights(types);
    for (const sequence& run : task_->data.sequences()) {
      for (std::size_t i = 0; i < run.size() && run[i].time <= run.window().end(); ++i)
        weights[run[i].type] += model->weight(run[i]);
    }
    std::vector<double> children(model->laws.size());
    for (std::size_t pair = 0; pair < types * types; ++pair) {
      const std::size_t entry = model->first_ratio + pair;
      exposure[entry] = weights[pair % types];
      children[group_of(model->grouping, types, pair % types, pair / types)] +=
          now.values[entry] * (now.gradient[entry] + exposure[entry]);
    }
    for (std::size_t group = 0; group < children.size(); ++group) {
      if (!(children[group] > 1e-12)) continue;
      const auto entries =
          std::span{model->kernel_entries}.subspan(group * model->kernel_size, model->kernel_size);
      std::vector<double> slopes;
      std::vector<bool> is_free;
      for (const std::size_t entry : entries) {
        slopes.push_back(now.gradient[entry]);
        is_free.push_back(task_->is_free[entry]);
      }
      const std::vector<double> best =
          model->laws[group]->maximise(children[group], slopes, is_free);
      for (std::size_t p = 0; p < entries.size(); ++p) values[entries[p]] = best[p];
    }
  }

  em_model model_;
  const fit_task* task_;

  coordinates variables_;
  std::vector<bool> by_newton_;
  std::vector<std::size_t> linear_;
  bool closed_form_ = false;
};

}  // namespace stipple::detail
