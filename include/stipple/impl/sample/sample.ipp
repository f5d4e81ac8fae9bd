#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/sample/chains.hpp>
#include <stipple/impl/sample/modes.hpp>
#include <stipple/inference/sample.hpp>
#include <stipple/numeric/chain.hpp>

namespace stipple::detail {

inline fit_options checked_fit_options(const sample_options& options) {
  if (options.chains == 0 || options.chains > 1000)
    fail("sample: chains must be from 1 to 1000, got ", options.chains);
  if (options.draws < 10) fail("sample: draws must be at least 10, got ", options.draws);
  if (options.sweeps == 0) fail("sample: sweeps must be at least 1, got 0");
  if (options.max_depth == 0 || options.max_depth > 30)
    fail("sample: max_depth must be from 1 to 30, got ", options.max_depth);
  if (!(options.target_acceptance > 0 && options.target_acceptance < 1))
    fail("sample: target_acceptance must be between 0 and 1, got ", options.target_acceptance);
  return {.fixed = options.fixed,
          .freed = options.freed,
          .search = options.search,
          .level = options.level,
          .threads = options.threads,
          .on_progress = options.on_progress};
}

inline posterior_report sample_by_nuts(const fit_task& task, prior_model beliefs,
                                       const fit_report& best, const sample_options& options,
                                       std::uint64_t seed) {
  const posterior_space space{task, std::move(beliefs)};
  const std::vector<posterior_mode> modes = modes_for(space, starts_near(best, space, task), task);
  const target_density target = space.problem().objective;
  posterior_report result =
      run_chains(task, options, seed, true, [&](const chain_slot& slot, random_engine& random) {
        const posterior_mode& mode = modes[slot.index % modes.size()];
        const chain drawn = run_chain(target, start_around(mode, space, random), mode.shape,
                                      {options.warmup, options.draws, options.target_acceptance,
                                       options.max_depth, slot.on_iteration},
                                      random);
        Eigen::VectorXd unused(space.size());
        for (std::size_t i = 0; i < drawn.points.size(); ++i) {
          const double log_prior = space.log_density(drawn.points[i], unused, false);
          const std::size_t row = slot.keep(i, space.values_of(drawn.points[i]),
                                            drawn.transitions[i].log_density - log_prior);
          slot.result->transitions[row] = drawn.transitions[i];
        }
      });
  warn_of_priors(result, best, space);
  return result;
}

inline void warn_of_instability(posterior<any_process>& result) {
  const std::size_t looked_at = std::min<std::size_t>(result.draw_count(), 400);
  std::size_t unstable = 0;
  for (std::size_t i = 0; i < looked_at; ++i)
    unstable += is_explosive(result.model_at(i * result.draw_count() / looked_at)) ? 1 : 0;
  if (20 * unstable < looked_at) return;
  result.warnings.push_back(
      concat(100 * unstable / looked_at,
             "% of the draws are unstable, with a spectral radius of 1 or more: "
             "their counts grow without limit"));
}

STIPPLE_INLINE posterior<any_process> sample_any(const team& workers, const fittable& shape,
                                                 const events& data, const sample_options& options,
                                                 random_engine& random) {
  shape.model.check_supports(operation::sample);
  fit_task task = shape.task(data, checked_fit_options(options));
  task.methods->check_size(task, task.event_count);
  task.workers = workers;
  prior_model beliefs = task.methods->priors(task, options.priors);
  if (!options.search && !std::isfinite(task.value_at(task.values)))
    fail_at_zero_likelihood("sampling", task, task.values);
  if (std::ranges::count(task.is_free, true) == 0)
    fail("every parameter is fixed, so there is nothing to sample");
  const std::uint64_t seed = random();
  std::optional<posterior_report> report;
  if (options.method != sampling_method::nuts)
    report = task.methods->sample(task, beliefs, options, seed);
  if (!report)
    report =
        sample_by_nuts(task, std::move(beliefs), fit_any(shape, data, task.options), options, seed);
  const Eigen::VectorXd means = means_of(*report);
  posterior<any_process> result{*std::move(report), task.model.with_values(means)};
  warn_of_instability(result);
  if (const auto note = horizon_warning(result.model)) result.warnings.push_back(*note);
  for (const auto& more :
       {task.methods->warnings(result.model, task), warnings_about(task.summary)})
    result.warnings.insert(result.warnings.end(), more.begin(), more.end());
  return result;
}

}  // namespace stipple::detail
