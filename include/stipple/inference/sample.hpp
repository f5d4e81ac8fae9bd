#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/fit.hpp>
#include <stipple/inference/hawkes/priors.hpp>
#include <stipple/inference/mtd/gibbs.hpp>
#include <stipple/inference/mtd/priors.hpp>
#include <stipple/inference/posterior/chains.hpp>
#include <stipple/inference/posterior/modes.hpp>
#include <stipple/numeric/chain.hpp>

namespace stipple {

namespace detail {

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

template <parametric_process Process>
void warn_of_instability(posterior<Process>& result) {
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

template <parametric_process Process>
posterior<Process> sample_among(const team& sharers, const Process& model, const events& data,
                                const sample_options& options, random_engine& random) {
  fit_task task = task_for(model, data, checked_fit_options(options));
  check_baseline_size(model, task, task.event_count);
  task.sharers = sharers;
  prior_model beliefs = family_priors<Process>::of(model, task, options.priors);
  if (!options.search && !std::isfinite(task.value_at(task.values)))
    fail_at_zero_likelihood("sampling", task, task.values);
  if (std::ranges::count(task.is_free, true) == 0)
    fail("every parameter is fixed, so there is nothing to sample");
  const std::uint64_t seed = random();
  std::optional<posterior_report> report;
  if (options.method != sampling_method::nuts)
    report = family_sampler<Process>::draw(model, task, beliefs, options, seed);
  if (!report)
    report =
        sample_by_nuts(task, std::move(beliefs), fit(model, data, task.options), options, seed);
  const Eigen::VectorXd means = means_of(*report);
  posterior<Process> result{*std::move(report), model.with_values(means)};
  warn_of_instability(result);
  if (const auto note = horizon_warning(result.model)) result.warnings.push_back(*note);
  for (const auto& more :
       {family_doubts<Process>::of(result.model, task), warnings_about(task.summary)})
    result.warnings.insert(result.warnings.end(), more.begin(), more.end());
  return result;
}

}  // namespace detail

/// Draws from the posterior of a model of the same shape as `model`: by the No-U-Turn sampler, or
/// by Gibbs sampling for an MTD model. A doubtful run does not throw: see its `mixed` and
/// `warnings`.
template <parametric_process Process>
posterior<Process> sample(const Process& model, const events& data, const sample_options& options,
                          random_engine& random) {
  return detail::sample_among({}, model, data, options, random);
}

}  // namespace stipple
