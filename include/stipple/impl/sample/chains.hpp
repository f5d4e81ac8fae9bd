#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/sample/warnings.hpp>
#include <stipple/inference/sample_options.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Where one chain puts its draws.
struct chain_slot {
  std::size_t index;
  posterior_report* result;
  /// To be called after each iteration.
  std::function<void()> on_iteration;

  /// Gives the draw's row.
  [[nodiscard]] std::size_t keep(std::size_t draw, const Eigen::VectorXd& values,
                                 double log_likelihood) const {
    const std::size_t row = index * (result->draw_count() / result->chains) + draw;
    for (Eigen::Index i = 0; i < values.size(); ++i) result->draws(row, i) = values[i];
    result->log_likelihoods[row] = log_likelihood;
    return row;
  }
};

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

inline void add_marginals(posterior_report& result, const fit_task& task) {
  for (std::size_t i = 0; i < task.parameters.size(); ++i) {
    marginal& each =
        result.marginals.emplace_back(marginal{task.parameters[i].name(), task.values[i]});
    if (!task.is_free[i]) continue;
    each = marginal_of(each.name, {&result.draws(0, i), result.draw_count()}, result.chains,
                       result.level);
    // A weight that is nearly always too small for a double has no ranks to judge the chains by.
    if (task.parameters[i].description.domain == domain::simplex && each.upper == 0) {
      each.r_hat = each.bulk_ess = each.tail_ess = not_a_number;
      continue;
    }
    result.max_r_hat = std::max(result.max_r_hat, each.r_hat);
    result.min_ess = std::min({result.min_ess, each.bulk_ess, each.tail_ess});
  }
}

/// Runs the chains, each with its own stream of the seed, and sums them up.
inline posterior_report run_chains(
    const fit_task& task, const sample_options& options, std::uint64_t seed, bool with_transitions,
    const std::function<void(const chain_slot&, random_engine&)>& run) {
  const std::size_t count = options.chains * options.draws;
  posterior_report result{
      .level = options.level,
      .draws = Eigen::MatrixXd::Zero(count, task.values.size()),
      .chains = options.chains,
      .log_likelihoods = std::vector<double>(count),
      .transitions = std::vector<nuts_transition>(with_transitions ? count : 0)};
  std::mutex guard;
  std::size_t done = 0;
  const auto on_iteration = [&] {
    if (!options.on_progress) return;
    const std::scoped_lock lock{guard};
    report(options.on_progress, "sampling",
           static_cast<double>(++done) /
               static_cast<double>(options.chains * (options.warmup + options.draws)));
  };
  task.workers.together([&] {
    parallel_for(options.chains, options.threads, [&](std::size_t index) {
      random_engine random{seed, index};
      if (task.workers.owns(index)) run({index, &result, on_iteration}, random);
    });
  });
  task.workers.merge(result.draws.data(), result.draws.size());
  task.workers.merge(result.log_likelihoods.data(), count);
  task.workers.merge(result.transitions.data(), result.transitions.size());
  add_marginals(result, task);
  add_dic(result, task);
  warn_of_chains(result, options.max_depth);
  return result;
}

}  // namespace stipple::detail
