#pragma once

#include <utility>
#include <vector>

#include <stipple/impl/fit/climb.hpp>
#include <stipple/impl/spatial/em.hpp>
#include <stipple/inference/fit_em.hpp>

namespace stipple::detail {

STIPPLE_INLINE em_result<any_process> fit_any_by_em(const fittable& shape, const events& data,
                                                    const fit_options& options) {
  const auto* const in_time = shape.model.get_if<any_hawkes>();
  const auto* const in_space = shape.model.get_if<spatial_hawkes>();
  if (in_time == nullptr && in_space == nullptr)
    fail("EM is for a Hawkes model that links every pair of types");
  if (in_time != nullptr && !in_time->link().is_identity())
    fail("EM needs the identity link: under inhibition, events have no parents");
  const fit_task task = shape.task(data.spread(), options);
  task.methods->check_size(task, task.event_count);
  const expectation_maximisation method{
      in_time != nullptr ? em_model_of(*in_time, task) : em_model_of(*in_space, task), task};

  std::vector<ascent> peaks;
  std::vector<double> best_path;
  for (const Eigen::VectorXd& start : starts_for(task)) {
    std::vector<double> path;
    peaks.push_back(method.maximise(start, path));
    if (best_path.empty() || path.back() > best_path.back()) best_path = std::move(path);
  }
  return {result_of(report_on(std::move(peaks), method.variables(), task), task),
          std::move(best_path)};
}

}  // namespace stipple::detail
