#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/summary.hpp>
#include <stipple/inference/fit_options.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/support/team.hpp>

namespace stipple {

/// A log-likelihood by a model's values. It adds the gradient to a vector of zeros, unless that is
/// empty.
using model_objective =
    std::function<double(const Eigen::VectorXd& values, Eigen::VectorXd& gradient)>;

/// What is to be fitted or sampled, as a `family` sees it.
struct fit_task {
  /// Lets the family prepare the task. Throws `data_error` if the events cannot be fitted.
  fit_task(any_process shape, const family& its_family, events given, fit_options chosen);

  /// The objective, without its gradient.
  [[nodiscard]] double value_at(const Eigen::VectorXd& point) const {
    Eigen::VectorXd no_gradient;
    return objective(point, no_gradient);
  }

  any_process model;             ///< It gives the shape; the values are in `values`.
  const family* methods;         ///< The model's family, which must outlive the task.
  events data;                   ///< With counts spread, unless the model scores bins.
  fit_options options;           ///< As the user gave them.
  detail::data_summary summary;  ///< The sizes and time scales of the events.
  /// Fewer than in the summary, for a likelihood that is conditional on some.
  std::size_t event_count = summary.scored;
  /// The model's, with any limits that the family has narrowed.
  std::vector<model_parameter> parameters;
  /// The model's values, with the fixed ones set.
  Eigen::VectorXd values;
  std::vector<bool> is_free;  ///< By parameter: whether it is to be estimated.
  model_objective objective;  ///< What is maximised.
  /// Whether the objective keeps the threads busy by itself at some values. If not, they take a
  /// column of the curvature each.
  std::function<bool(const Eigen::VectorXd&)> uses_threads;
  /// Minus the Hessian among the free parameters of each target that has any, if a family knows it.
  /// A positive parameter counts by its logarithm.
  std::function<std::vector<Eigen::MatrixXd>(const Eigen::VectorXd& values,
                                             const std::vector<bool>& is_free)>
      blocks;
  /// A cheap objective with about the same curvature, if a family has one. It spares most steps
  /// theirs.
  model_objective likeness;
  /// The processes that share out the chains.
  detail::team workers{};
};

namespace detail {

void check_fittable(const data_summary& data, double level);
model_objective objective_for(const any_process& model, const events& data,
                              std::size_t threads = 1);
/// `purpose` is what cannot start.
[[noreturn]] void fail_at_zero_likelihood(std::string_view purpose, const fit_task& task,
                                          const Eigen::VectorXd& values);

}  // namespace detail
}  // namespace stipple
