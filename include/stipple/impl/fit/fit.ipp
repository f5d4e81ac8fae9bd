#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/fit/climb.hpp>
#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/fit/joint_spread.hpp>
#include <stipple/impl/fit/profile.hpp>
#include <stipple/impl/fit/uncertainty.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/numeric/rough_newton.hpp>

namespace stipple::detail {

STIPPLE_INLINE fit_report report_on(std::vector<ascent> peaks, const coordinates& variables,
                                    const fit_task& task) {
  constexpr double same_peak_within = 1e-4;
  const Eigen::VectorXd first = variables.values_of(peaks.front().point);
  std::erase_if(peaks, [](const ascent& peak) { return !std::isfinite(peak.value); });
  if (peaks.empty()) fail_at_zero_likelihood("the fit", task, first);
  std::ranges::stable_sort(peaks, std::greater{}, &ascent::value);
  ascent& best = peaks.front();
  fit_report fit{.level = task.options.level,
                 .log_likelihood = best.value,
                 .event_count = task.event_count,
                 .iterations = best.iterations,
                 .converged = best.converged,
                 .constraints = variables.simplexes().size()};
  if (task.data.in_bins())
    fit.observations = std::min(task.summary.observations(), task.event_count);
  for (std::size_t i = 1; i < peaks.size(); ++i) {
    if (peaks[i].converged && peaks[i - 1].value - peaks[i].value > same_peak_within) {
      fit.rivals.push_back({peaks[i].value, variables.values_of(peaks[i].point)});
    }
  }
  const Eigen::VectorXd values = variables.values_of(best.point);
  for (std::size_t i = 0; i < task.parameters.size(); ++i)
    fit.estimates.push_back({task.parameters[i].name(), values[i]});
  if (!best.converged || best.curvature.size() == 0) {
    best.curvature = curvature_at(variables.problem(task), best, task.options.threads);
  }
  add_uncertainty(variables, best, fit.level, fit.estimates);
  fit.spread = joint_spread(variables, best, fit.estimates, task);
  fit.record = span_of(task.data);
  add_warnings(fit, task.summary);
  return fit;
}

STIPPLE_INLINE fit_report climb_from(const std::vector<Eigen::VectorXd>& starts,
                                     const fit_task& task) {
  const coordinates variables{task.parameters, task.is_free, task.values, task.summary};
  const box_problem problem = variables.problem(task);
  std::vector<ascent> peaks;
  peaks.reserve(starts.size());
  // Types that share a bin meet in its likelihood, which blocks leave out. Where that keeps a climb
  // from its peak, the whole curvature takes over.
  constexpr std::size_t enough_by_blocks = 40;
  constexpr std::size_t most_whole = 600;
  const bool may_couple = task.data.in_bins() && problem.block_sizes.size() > 1 &&
                          variables.size() <= most_whole &&
                          task.options.max_iterations > enough_by_blocks;
  // Several starts would all run to the likeness's peak, and the rivals be lost.
  const bool is_rough = task.likeness && starts.size() == 1 && task.options.max_iterations > 0;
  for (const Eigen::VectorXd& start : starts) {
    newton_options settings{
        .max_iterations = may_couple ? enough_by_blocks : task.options.max_iterations,
        .last_step = true,
        .threads = task.uses_threads && task.uses_threads(start) ? 1 : task.options.threads,
        .on_progress = task.options.on_progress};
    newton optimiser{problem, settings};
    const Eigen::VectorXd point = variables.point_of(start);
    constexpr std::size_t most_rough_steps = 20;
    newton_options rough = settings;
    rough.max_iterations = std::min(settings.max_iterations, most_rough_steps);
    ascent& peak =
        peaks.emplace_back(is_rough ? optimiser.go_on(climb_roughly(
                                          problem, variables.problem(task.likeness), point, rough))
                                    : optimiser.maximise(point));
    if (peak.converged || !may_couple) continue;
    box_problem whole = variables.problem(task.objective);
    whole.block_sizes.clear();
    settings.max_iterations = task.options.max_iterations - enough_by_blocks;
    peak = newton{whole, settings}.maximise(peak.point);
  }
  return report_on(std::move(peaks), variables, task);
}

STIPPLE_INLINE std::vector<Eigen::VectorXd> starts_for(const fit_task& task) {
  return task.options.search ? task.methods->starts(task) : std::vector{task.values};
}

STIPPLE_INLINE fit_result<any_process> result_of(fit_report report, const fit_task& task) {
  fit_result<any_process> result = typed_as(task.model, std::move(report));
  for (const std::string& warning : task.methods->warnings(result.model, task))
    result.warnings.push_back(warning);
  result.explosive = is_explosive(result.model);
  const std::vector<std::string> first = stability_warnings(result.model);
  result.warnings.insert(result.warnings.begin(), first.begin(), first.end());
  return result;
}

STIPPLE_INLINE void profile_intervals(fit_report& fit, const fit_task& task) {
  constexpr std::size_t most_variables = 8;
  const coordinates variables{task.parameters, task.is_free, task.values, task.summary};
  if (!fit.converged || variables.size() > most_variables || !variables.simplexes().empty()) return;
  add_profile_intervals(variables, variables.problem(task.objective),
                        {variables.point_of(estimated_values(fit)), fit.log_likelihood}, fit);
}

STIPPLE_INLINE fit_report search_for_peak(fit_task& task) {
  constexpr int most_rounds = 3;
  constexpr double least_gain = 0.01;
  fit_report best = climb_from(starts_for(task), task);
  for (int round = 0; task.options.search && round < most_rounds; ++round) {
    std::vector<Eigen::VectorXd> starts = task.methods->further_starts(task, best);
    if (starts.empty()) break;
    starts.push_back(estimated_values(best));
    for (const rival_peak& rival : best.rivals) starts.push_back(rival.values);
    const double before = best.log_likelihood;
    best = climb_from(starts, task);
    if (best.log_likelihood < before + least_gain) break;
  }
  return best;
}

STIPPLE_INLINE fit_result<any_process> fit_any(const fittable& shape, const events& data,
                                               const fit_options& options) {
  fit_task task = shape.task(data, options);
  task.methods->check_size(task, task.event_count);
  if (std::optional<fit_report> own = task.methods->fit(task))
    return result_of(*std::move(own), task);
  fit_report best = search_for_peak(task);
  if (options.search && best.observations.value_or(best.event_count) <= options.profile_up_to)
    profile_intervals(best, task);
  return result_of(std::move(best), task);
}

}  // namespace stipple::detail
