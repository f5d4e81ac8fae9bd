#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/baseline_size.hpp>
#include <stipple/inference/fit_task.hpp>
#include <stipple/inference/fit_warnings.hpp>
#include <stipple/inference/hawkes/doubts.hpp>
#include <stipple/inference/hawkes/start_search.hpp>
#include <stipple/inference/mtd/fitting.hpp>
#include <stipple/inference/network/fitting.hpp>
#include <stipple/inference/spatial/fitting.hpp>
#include <stipple/inference/stability_warnings.hpp>
#include <stipple/inference/uncertainty.hpp>
#include <stipple/process/likelihood.hpp>
#include <stipple/support/sort.hpp>

namespace stipple {
namespace detail {

/// The report on the highest of some peaks.
inline fit_report report_on(std::vector<ascent> peaks, const coordinates& variables,
                            const fit_task& task) {
  const Eigen::VectorXd first = variables.values_of(peaks.front().point);
  std::erase_if(peaks, [](const ascent& peak) { return !std::isfinite(peak.value); });
  if (peaks.empty()) fail_at_zero_likelihood("the fit", task, first);
  sort_highest_first(peaks, &ascent::value);
  ascent& best = peaks.front();
  fit_report fit{.level = task.options.level,
                 .log_likelihood = best.value,
                 .event_count = task.event_count,
                 .iterations = best.iterations,
                 .converged = best.converged,
                 .constraints = variables.simplexes().size()};
  for (std::size_t i = 1; i < peaks.size(); ++i) {
    if (peaks[i].converged && peaks[i - 1].value - peaks[i].value > 1e-4) {
      fit.rivals.push_back({peaks[i].value, variables.values_of(peaks[i].point)});
    }
  }
  const Eigen::VectorXd values = variables.values_of(best.point);
  for (std::size_t i = 0; i < task.parameters.size(); ++i)
    fit.estimates.push_back({task.parameters[i].name(), values[i]});
  if (!best.converged || best.curvature.size() == 0) {
    best.curvature = curvature_at(variables.problem(task.objective), best, task.options.threads);
  }
  add_uncertainty(variables, best, fit.level, fit.estimates);
  add_warnings(fit, task.summary);
  return fit;
}

inline fit_report climb_from(const std::vector<Eigen::VectorXd>& starts, const fit_task& task) {
  const coordinates variables{task.parameters, task.is_free, task.values, task.summary};
  box_problem problem = variables.problem(task.objective);
  if (task.blocks)
    problem.blocks = [&](const Eigen::VectorXd& point) {
      return task.blocks(variables.values_of(point));
    };
  std::vector<ascent> peaks;
  peaks.reserve(starts.size());
  for (const Eigen::VectorXd& start : starts) {
    newton optimiser{
        problem,
        {.max_iterations = task.options.max_iterations,
         .last_step = true,
         .threads = task.uses_threads && task.uses_threads(start) ? 1 : task.options.threads,
         .on_progress = task.options.on_progress}};
    peaks.push_back(optimiser.maximise(variables.point_of(start)));
  }
  return report_on(std::move(peaks), variables, task);
}

template <process Process>
std::string impossible_event(const Process& model, const events& data) {
  std::string found;
  for (std::size_t r = 0; r < data.sequences().size() && found.empty(); ++r) {
    auto state = model.start(plan_for(data.sequences()[r]));
    walk(state, data.sequences()[r], [&](const event& next) {
      if (!found.empty() || std::isfinite(state.score(next))) return;
      found = concat("the event at time ", rounded(next.time, 12));
      if (data.type_count() > 1) found += concat(", of type ", data.type_names()[next.type], ",");
      if (data.sequences().size() > 1) found += concat(" in sequence ", r);
    });
  }
  return found.empty() ? "an event" : found;
}

/// The task refers to the model.
template <parametric_process Process>
fit_task task_for(const Process& model, const events& data, const fit_options& options) {
  check_suits(model, data);
  fit_task task{data,
                options,
                model.type_count(),
                model.parameters(),
                model.values(),
                objective_for(model, data, options.threads)};
  if (thread_count(options.threads) > 1) {
    task.uses_threads = [&model, data,
                         threads = thread_count(options.threads)](const Eigen::VectorXd& values) {
      const shards parts{data, gradient_size(model)};
      return parts.count(felt_age(model.with_values(values), parts)) >= 2 * threads;
    };
  }
  task.impossible_event = [&model, data](const Eigen::VectorXd& values) {
    return impossible_event(model.with_values(values), data);
  };
  family_task<Process>::prepare(model, task);
  return task;
}

template <parametric_process Process>
std::vector<Eigen::VectorXd> starts_for(const Process& model, const fit_task& task) {
  return task.options.search ? start_search<Process>::starts(model, task)
                             : std::vector{task.values};
}

template <parametric_process Process>
fit_result<Process> result_of(fit_report report, const Process& model, const fit_task& task) {
  const Eigen::VectorXd values = estimated_values(report);
  fit_result<Process> result{std::move(report), model.with_values(values)};
  for (const std::string& doubt : family_doubts<Process>::of(result.model, task))
    result.warnings.push_back(doubt);
  result.explosive = is_explosive(result.model);
  const std::vector<std::string> first = stability_warnings(result.model);
  result.warnings.insert(result.warnings.begin(), first.begin(), first.end());
  return result;
}

}  // namespace detail

/// Fits a model of the same shape as `model` by maximum likelihood. A doubtful fit does not throw:
/// see its `converged`, `explosive` and `warnings`, and each estimate's status.
template <parametric_process Process>
fit_result<Process> fit(const Process& model, const events& data, const fit_options& options = {}) {
  const detail::fit_task task = detail::task_for(model, data, options);
  detail::check_baseline_size(model, task, task.event_count);
  return detail::result_of(detail::climb_from(detail::starts_for(model, task), task), model, task);
}

/// Fits a model of the given type, with the types of the data.
template <parametric_process Process>
  requires requires(const events& data) {
    { Process::shaped_for(data) } -> std::same_as<Process>;
  }
fit_result<Process> fit(const events& data, const fit_options& options = {}) {
  return fit(Process::shaped_for(data), data, options);
}

}  // namespace stipple
