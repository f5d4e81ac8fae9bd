#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/compare.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/inference/sample.hpp>

namespace stipple {

/// The logarithm of the likelihood of other events, averaged over the draws. For held-out time,
/// give `data.after(time)`.
template <parametric_process Process>
double predictive_log_likelihood(const posterior<Process>& sampled, const events& data) {
  const likelihood held_out{data};
  std::vector<double> values(sampled.draw_count());
  for (std::size_t draw = 0; draw < values.size(); ++draw)
    values[draw] = held_out.value(sampled.model_at(draw));
  const double highest = std::ranges::max(values);
  if (std::isinf(highest)) return highest;
  for (double& value : values) value = std::exp(value - highest);
  return highest + std::log(detail::mean_of(values));
}

/// A forecast that allows for doubt about the parameters. The paths are shared among up to 500
/// evenly spaced draws.
template <parametric_process Process>
forecast_result forecast(const posterior<Process>& sampled, const sequence& history,
                         const forecast_options& options, random_engine& random) {
  forecast_result result = detail::blank_forecast(sampled.model.type_names(), options);
  const double start = history.window().end();
  const std::size_t used = std::min({sampled.draw_count(), options.paths, std::size_t{500}});
  detail::for_each_path(used, options.threads, options.on_progress, random,
                        [&](std::size_t part, random_engine& own) {
                          const detail::future_sampler<Process> futures{
                              sampled.model_at(part * sampled.draw_count() / used), history,
                              start + options.horizon, options.max_events};
                          for (std::size_t path = part; path < options.paths; path += used)
                            detail::add_path(result, path, futures, start, own);
                        });
  result.means = detail::mean_counts(result);
  return result;
}

template <parametric_process Process = any_hawkes>
struct posterior_candidate {
  std::string name;
  Process model;
  sample_options options{};
};

template <parametric_process Process = any_hawkes>
struct ranked_posterior {
  std::string name;
  posterior<Process> sampled;
  /// NaN unless some time was held out.
  double test_log_likelihood = detail::not_a_number;
};

/// Like `compare`, by sampling: ranks by DIC, or by the predictive log-likelihood after
/// `test_from`.
template <parametric_process Process = any_hawkes>
std::vector<ranked_posterior<Process>> compare_posteriors(
    const std::vector<posterior_candidate<Process>>& candidates, const events& data,
    std::optional<double> test_from, random_engine& random) {
  const events training = test_from ? data.until(*test_from) : data;
  const events testing = test_from ? data.after(*test_from) : data;
  std::vector<ranked_posterior<Process>> ranking;
  for (const posterior_candidate<Process>& each : candidates) {
    ranked_posterior<Process> entry{each.name, sample(each.model, training, each.options, random)};
    if (test_from) entry.test_log_likelihood = predictive_log_likelihood(entry.sampled, testing);
    ranking.push_back(std::move(entry));
  }
  detail::sort_highest_first(ranking, [&](const auto& entry) {
    return test_from ? entry.test_log_likelihood : -entry.sampled.dic;
  });
  return ranking;
}

template <parametric_process Process>
std::ostream& operator<<(std::ostream& out, const std::vector<ranked_posterior<Process>>& ranking) {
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
