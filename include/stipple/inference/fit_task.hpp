#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/inference/coordinates.hpp>
#include <stipple/inference/fit_options.hpp>

namespace stipple::detail {

/// What is to be fitted, with the model's type erased, so that methods are compiled once.
struct fit_task {
  events data;
  fit_options options;
  data_summary summary;
  std::vector<model_parameter> parameters;
  /// The model's values, with the fixed ones set.
  Eigen::VectorXd values;
  std::vector<bool> is_free;
  model_objective objective;

  fit_task(events given, fit_options chosen, std::size_t types,
           std::vector<model_parameter> described, Eigen::VectorXd initial,
           model_objective log_likelihood)
      : data{std::move(given)},
        options{std::move(chosen)},
        summary{data, types},
        parameters{std::move(described)},
        values{std::move(initial)},
        is_free(parameters.size(), true),
        objective{std::move(log_likelihood)} {
    if (summary.scored == 0) fail<data_error>("there is no event inside the window to fit");
    if (!(summary.duration > 0))
      fail<data_error>("the window has no length; give a start and an end to fit in");
    if (!(options.level > 0 && options.level < 1))
      fail("fit: level must be between 0 and 1, got ", options.level);
    for (const auto& [name, value] : options.fixed) {
      for (const std::size_t entry : entries_named(parameters, name)) {
        values[entry] = checked(name, parameters[entry].description.domain, value);
        is_free[entry] = false;
      }
    }
  }

  [[nodiscard]] double value_at(const Eigen::VectorXd& point) const {
    Eigen::VectorXd no_gradient;
    return objective(point, no_gradient);
  }
};

/// Specialised by a family that knows where the peaks of its likelihood may lie.
template <class Process>
struct start_search {
  static std::vector<Eigen::VectorXd> starts(const Process& /*model*/, const fit_task& task) {
    return {task.values};
  }
};

}  // namespace stipple::detail
