#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/fit.hpp>
#include <stipple/inference/hawkes/priors.hpp>
#include <stipple/inference/posterior/modes.hpp>
#include <stipple/inference/posterior/warnings.hpp>
#include <stipple/numeric/chain.hpp>

namespace stipple {

struct sample_options {
  /// Any parameter that is not named gets a wide prior, scaled to the data.
  stipple::priors priors{};
  /// As in `fit_options`.
  std::map<std::string, double> fixed{};
  std::vector<std::string> freed{};
  /// Whether chains start at the peaks that a search finds. If not, they start from the model.
  bool search = true;
  std::size_t chains = 4;
  /// For each chain.
  std::size_t warmup = 1000;
  std::size_t draws = 1000;
  /// Higher values give smaller steps, and fewer divergences.
  double target_acceptance = 0.8;
  /// A path has at most 2^max_depth steps.
  std::size_t max_depth = 10;
  /// The probability of the intervals.
  double level = 0.95;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};
};

namespace detail {

inline fit_options checked_fit_options(const sample_options& options) {
  if (options.chains == 0 || options.chains > 1000)
    fail("sample: chains must be from 1 to 1000, got ", options.chains);
  if (options.draws < 10) fail("sample: draws must be at least 10, got ", options.draws);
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

inline std::vector<chain> run_chains(const posterior_space& space,
                                     const std::vector<posterior_mode>& modes,
                                     const sample_options& options, std::uint64_t seed) {
  std::mutex guard;
  std::size_t done = 0;
  chain_options settings{options.warmup, options.draws, options.target_acceptance,
                         options.max_depth};
  if (options.on_progress) {
    settings.on_iteration = [&] {
      const std::scoped_lock lock{guard};
      report(options.on_progress, "sampling",
             static_cast<double>(++done) /
                 static_cast<double>(options.chains * (options.warmup + options.draws)));
    };
  }
  const log_density target = space.problem().objective;
  std::vector<chain> chains(options.chains);
  parallel_for(options.chains, options.threads, [&](std::size_t index) {
    random_engine random{seed, index};
    const posterior_mode& mode = modes[index % modes.size()];
    chains[index] =
        run_chain(target, start_around(mode, space, random), mode.shape, settings, random);
  });
  return chains;
}

inline void gather(posterior_report& result, const std::vector<chain>& chains,
                   const posterior_space& space) {
  Eigen::VectorXd unused(space.size());
  for (const chain& each : chains) {
    for (std::size_t i = 0; i < each.points.size(); ++i) {
      const Eigen::VectorXd values = space.values_of(each.points[i]);
      for (Eigen::Index k = 0; k < values.size(); ++k)
        result.draws(result.transitions.size(), k) = values[k];
      result.transitions.push_back(each.transitions[i]);
      result.log_likelihoods.push_back(each.transitions[i].log_density -
                                       space.log_density(each.points[i], unused, false));
    }
  }
}

inline Eigen::VectorXd means_of(const posterior_report& result) {
  Eigen::VectorXd means(result.marginals.size());
  std::ranges::transform(result.marginals, means.data(), &marginal::mean);
  return means;
}

/// Spiegelhalter's count of parameters needs a posterior mean that fits. Where skew or a zero
/// likelihood spoils that, Gelman's count, from the variance, stands in.
inline void add_dic(posterior_report& result, const fit_task& task) {
  const double mean = mean_of(result.log_likelihoods);
  const double by_mean = 2 * (task.value_at(means_of(result)) - mean);
  result.effective_parameters = by_mean > 0 ? by_mean : 2 * variance_of(result.log_likelihoods);
  result.dic = result.effective_parameters - 2 * mean;
}

inline posterior_report sample_from(const fit_task& task, prior_model beliefs,
                                    const fit_report& best, const sample_options& options,
                                    std::uint64_t seed) {
  const posterior_space space{task, std::move(beliefs)};
  posterior_report result{
      .level = options.level,
      .draws = Eigen::MatrixXd(options.chains * options.draws, task.values.size()),
      .chains = options.chains};
  gather(result, run_chains(space, modes_for(space, best, task), options, seed), space);
  for (std::size_t i = 0; i < task.parameters.size(); ++i) {
    marginal& each =
        result.marginals.emplace_back(marginal{task.parameters[i].name(), task.values[i]});
    if (!task.is_free[i]) continue;
    each = marginal_of(each.name, {&result.draws(0, i), result.draw_count()}, options.chains,
                       options.level);
    result.max_r_hat = std::max(result.max_r_hat, each.r_hat);
    result.min_ess = std::min({result.min_ess, each.bulk_ess, each.tail_ess});
  }
  add_dic(result, task);
  warn_of_chains(result, options.max_depth);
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

}  // namespace detail

/// Draws from the posterior of a model of the same shape as `model`, by the No-U-Turn sampler. A
/// doubtful run does not throw: see its `mixed` and `warnings`.
template <parametric_process Process>
posterior<Process> sample(const Process& model, const events& data, const sample_options& options,
                          random_engine& random) {
  const detail::fit_task task = detail::task_for(model, data, detail::checked_fit_options(options));
  detail::prior_model beliefs = detail::family_priors<Process>::of(model, task, options.priors);
  if (!options.search && !std::isfinite(task.value_at(task.values)))
    detail::fail_at_zero_likelihood("sampling", task, task.values);
  const fit_report best = fit(model, data, task.options);
  posterior_report report = detail::sample_from(task, std::move(beliefs), best, options, random());
  const Eigen::VectorXd means = detail::means_of(report);
  posterior<Process> result{std::move(report), model.with_values(means)};
  detail::warn_of_instability(result);
  for (const auto& more : {detail::family_doubts<Process>::of(result.model, task),
                           detail::warnings_about(task.summary)})
    result.warnings.insert(result.warnings.end(), more.begin(), more.end());
  return result;
}

}  // namespace stipple
