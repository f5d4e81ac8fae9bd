#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/fit/shares.hpp>
#include <stipple/inference/family.hpp>

namespace stipple {
namespace detail {

STIPPLE_INLINE void check_fittable(const data_summary& data, double level) {
  if (data.scored == 0) fail<data_error>("there is no event inside the window to fit");
  if (!(data.duration > 0))
    fail<data_error>("the window has no length; give a start and an end to fit in");
  if (!(level > 0 && level < 1)) fail("fit: level must be between 0 and 1, got ", level);
}

STIPPLE_INLINE model_objective objective_for(const any_process& model, const events& data,
                                             std::size_t threads) {
  return [model, threads = thread_count(threads),
          parts = std::make_shared<const shards>(data, gradient_size(model))](
             const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
    return summed_log_likelihood(model.with_values(values), *parts, as_span(gradient), threads);
  };
}

/// The first event that a model rules out, in words.
inline std::string impossible_event(const any_process& model, const events& data) {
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

STIPPLE_INLINE void fail_at_zero_likelihood(std::string_view purpose, const fit_task& task,
                                            const Eigen::VectorXd& values) {
  fail<data_error>(purpose, " cannot start where the likelihood is zero: ",
                   impossible_event(task.model.with_values(values), task.data),
                   " falls where the intensity is zero. A closure, a baseline at 0 or strong "
                   "inhibition is the usual cause");
}

inline void apply_fixed_and_freed(fit_task& task) {
  for (std::size_t i = 0; i < task.parameters.size(); ++i)
    task.is_free[i] = !task.parameters[i].held;
  for (const std::string& name : task.options.freed) {
    for (const std::size_t entry : entries_named(task.parameters, name)) task.is_free[entry] = true;
  }
  for (const auto& [name, value] : task.options.fixed) {
    for (const std::size_t entry : entries_named(task.parameters, name)) {
      task.values[entry] = checked(name, task.parameters[entry].description.domain, value);
      task.is_free[entry] = false;
    }
  }
  // The free shares of a simplex take what the fixed ones leave. A single one has no freedom.
  for (const free_shares& shares : free_shares_in(task.parameters, task.is_free, task.values)) {
    shares.normalise(task.values);
    for (const std::size_t i : shares.entries)
      task.is_free[i] = shares.entries.size() > 1 && shares.mass > 0;
  }
  check_values(task.parameters, as_span(task.values));
}

inline data_summary checked_summary(const any_process& model, const events& data) {
  model.check_supports(operation::fit);
  check_suits(model, data);
  return {data, model.type_count()};
}

}  // namespace detail

STIPPLE_INLINE fit_task::fit_task(any_process shape, const family& its_family, events given,
                                  fit_options chosen)
    : model{std::move(shape)},
      methods{&its_family},
      data{model.scores_bins() ? std::move(given) : given.spread()},
      options{std::move(chosen)},
      summary{detail::checked_summary(model, data)},
      parameters{model.parameters()},
      values{model.values()},
      is_free(parameters.size()),
      objective{detail::objective_for(model, data, options.threads)} {
  detail::check_fittable(summary, options.level);
  detail::apply_fixed_and_freed(*this);
  if (const std::size_t threads = detail::thread_count(options.threads); threads > 1) {
    uses_threads = [held = model, all = data, threads](const Eigen::VectorXd& at) {
      const detail::shards parts{all, detail::gradient_size(held)};
      return parts.count(detail::reach_in(held.with_values(at), parts)) >= 2 * threads;
    };
  }
  methods->prepare(*this);
}

STIPPLE_INLINE std::vector<ancestry> family::parents(const any_process& /*model*/,
                                                     const sequence& /*run*/,
                                                     double /*least_probability*/) const {
  detail::fail("the model's family cannot tell the parents of events");
}

}  // namespace stipple
