#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/predictive.hpp>
#include <stipple/analysis/scenario.hpp>

namespace stipple {

namespace detail {

STIPPLE_INLINE double predictive_log_likelihood(const posterior<any_process>& sampled,
                                                const events& data) {
  const likelihood held_out{data};
  std::vector<double> values(sampled.draw_count());
  for (std::size_t draw = 0; draw < values.size(); ++draw)
    values[draw] = held_out.value(sampled.model_at(draw));
  const double highest = std::ranges::max(values);
  if (std::isinf(highest)) return highest;
  for (double& value : values) value = std::exp(value - highest);
  return highest + std::log(mean_of(values));
}

STIPPLE_INLINE forecast_result forecast_over_draws(const posterior<any_process>& sampled,
                                                   const sequence& history,
                                                   const forecast_options& options,
                                                   random_engine& random) {
  const auto draw = [&](std::size_t part, std::size_t parts, random_engine& /*unused*/) {
    return sampled.model_at(part * sampled.draw_count() / parts);
  };
  check_covariates(sampled.model, horizon_after(history, options.horizon));
  return forecast_from({sampled.model, draw, std::min(sampled.draw_count(), most_draws_used)},
                       history, options, random);
}

}  // namespace detail

STIPPLE_INLINE std::vector<ranked_posterior> compare_posteriors(
    const std::vector<posterior_candidate>& candidates, const events& data,
    std::optional<double> test_from, random_engine& random) {
  const auto [training, testing] = detail::split_for(candidates, data, test_from);
  std::vector<ranked_posterior> ranking;
  for (const posterior_candidate& each : candidates) {
    ranked_posterior& entry =
        ranking.emplace_back(ranked_posterior{each.name, each.sample_on(training, random)});
    if (testing) entry.test_log_likelihood = predictive_log_likelihood(entry.sampled, *testing);
  }
  std::ranges::stable_sort(ranking, std::greater{}, [&](const ranked_posterior& entry) {
    return test_from ? entry.test_log_likelihood : -entry.sampled.dic;
  });
  return ranking;
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out,
                                        const std::vector<ranked_posterior>& ranking) {
  const bool tested = !ranking.empty() && !std::isnan(ranking[0].test_log_likelihood);
  detail::text_table table{{"model", "effective parameters", "DIC", "R-hat"}};
  if (tested) table[0].emplace_back("predictive log-likelihood");
  for (const auto& [name, sampled, held_out] : ranking) {
    table.push_back({name, detail::decimals(sampled.effective_parameters, 1),
                     detail::decimals(sampled.dic, 2), detail::decimals(sampled.max_r_hat, 3)});
    if (tested) table.back().push_back(detail::decimals(held_out, 2));
  }
  return out << detail::aligned(table);
}

}  // namespace stipple
