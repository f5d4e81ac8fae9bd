#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/inference/fit.hpp>
#include <stipple/inference/hawkes/em.hpp>

namespace stipple {

template <parametric_process Process>
struct em_result : fit_result<Process> {
  /// The log-likelihood at the start and after each iteration. It never falls.
  std::vector<double> path{};
};

/// Like `fit`, by expectation-maximisation. It reaches the same maximum, more slowly.
template <parametric_process Process>
  requires detail::hawkes_process<Process> || std::same_as<Process, spatial_hawkes>
em_result<Process> fit_em(const Process& model, const events& data,
                          const fit_options& options = {}) {
  if constexpr (detail::hawkes_process<Process>) {
    if (!model.link().is_identity())
      detail::fail("EM needs the identity link: under inhibition, events have no parents");
  }
  const detail::fit_task task = detail::task_for(model, data, options);
  detail::check_baseline_size(model, task, task.event_count);
  const detail::expectation_maximisation method{detail::em_model_of(model, task), task};

  std::vector<detail::ascent> peaks;
  std::vector<double> best_path;
  for (const Eigen::VectorXd& start : detail::starts_for(model, task)) {
    std::vector<double> path;
    peaks.push_back(method.maximise(start, path));
    if (best_path.empty() || path.back() > best_path.back()) best_path = std::move(path);
  }
  return {
      detail::result_of(detail::report_on(std::move(peaks), method.variables(), task), model, task),
      std::move(best_path)};
}

}  // namespace stipple
