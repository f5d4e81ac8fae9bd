#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/inference/coordinates.hpp>
#include <stipple/inference/fit_options.hpp>
#include <stipple/process/likelihood.hpp>
#include <stipple/support/team.hpp>

namespace stipple::detail {

inline void check_fittable(const data_summary& data, double level) {
  if (data.scored == 0) fail<data_error>("there is no event inside the window to fit");
  if (!(data.duration > 0))
    fail<data_error>("the window has no length; give a start and an end to fit in");
  if (!(level > 0 && level < 1)) fail("fit: level must be between 0 and 1, got ", level);
}

/// What is to be fitted, with the model's type erased, so that methods are compiled once.
struct fit_task {
  events data;
  fit_options options;
  data_summary summary;
  /// Fewer than in the summary, for a likelihood that is conditional on some.
  std::size_t event_count = summary.scored;
  std::vector<model_parameter> parameters;
  /// The model's values, with the fixed ones set.
  Eigen::VectorXd values;
  std::vector<bool> is_free;
  model_objective objective;
  /// The first event that the model rules out at some values, in words.
  std::function<std::string(const Eigen::VectorXd&)> impossible_event;
  /// Whether the objective keeps the threads busy by itself at some values. If not, they take a
  /// column of the curvature each.
  std::function<bool(const Eigen::VectorXd&)> uses_threads;
  /// Minus the Hessian among the free parameters of each target that has any, if a family knows it.
  /// None of them may be a positive parameter, which is fitted as a logarithm.
  std::function<std::vector<Eigen::MatrixXd>(const Eigen::VectorXd&)> blocks;
  /// Those who share out the chains.
  team sharers{};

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
    check_fittable(summary, options.level);
    for (std::size_t i = 0; i < parameters.size(); ++i) is_free[i] = !parameters[i].held;
    for (const std::string& name : options.freed) {
      for (const std::size_t entry : entries_named(parameters, name)) is_free[entry] = true;
    }
    for (const auto& [name, value] : options.fixed) {
      for (const std::size_t entry : entries_named(parameters, name)) {
        values[entry] = checked(name, parameters[entry].description.domain, value);
        is_free[entry] = false;
      }
    }
    settle_shares();
  }

  [[nodiscard]] double value_at(const Eigen::VectorXd& point) const {
    Eigen::VectorXd no_gradient;
    return objective(point, no_gradient);
  }

 private:
  /// The free shares of a simplex take what the fixed ones leave. A single one has no freedom.
  void settle_shares() {
    for (const free_shares& shares : free_shares_in(parameters, is_free, values)) {
      shares.normalise(values);
      for (const std::size_t i : shares.entries)
        is_free[i] = shares.entries.size() > 1 && shares.mass > 0;
    }
    check_values(parameters, as_span(values));
  }
};

/// Specialised by a family that has more to check before a fit, or that can keep work from one
/// evaluation to the next.
template <class Process>
struct family_task {
  static void prepare(const Process& /*model*/, fit_task& /*task*/) {}
};

/// The objective refers to the model.
template <parametric_process Process>
model_objective objective_for(const Process& model, const events& data, std::size_t threads = 1) {
  return [&model, threads = thread_count(threads),
          parts = std::make_shared<const shards>(data, gradient_size(model))](
             const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
    return summed_log_likelihood(model.with_values(values), *parts, as_span(gradient), threads);
  };
}

/// Specialised by a family that knows where the peaks of its likelihood may lie.
template <class Process>
struct start_search {
  static std::vector<Eigen::VectorXd> starts(const Process& /*model*/, const fit_task& task) {
    return {task.values};
  }
};

/// Specialised by a family that knows more reasons to doubt a fit.
template <class Process>
struct family_doubts {
  static std::vector<std::string> of(const Process& /*model*/, const fit_task& /*task*/) {
    return {};
  }
};

/// `purpose` is what cannot start.
[[noreturn]] inline void fail_at_zero_likelihood(std::string_view purpose, const fit_task& task,
                                                 const Eigen::VectorXd& values) {
  fail<data_error>(purpose,
                   " cannot start where the likelihood is zero: ", task.impossible_event(values),
                   " falls where the intensity is zero. A closure, a baseline at 0 or strong "
                   "inhibition is the usual cause");
}

}  // namespace stipple::detail
