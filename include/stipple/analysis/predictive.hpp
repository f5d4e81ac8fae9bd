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

#include <stipple/analysis/compare.hpp>
#include <stipple/analysis/forecast.hpp>
#include <stipple/inference/sample.hpp>

namespace stipple {

/// The logarithm of the likelihood of other events, averaged over the draws. For held-out time,
/// give `data.after(time)`.
template <described_process Process>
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
template <described_process Process>
forecast_result forecast(const posterior<Process>& sampled, const sequence& history,
                         const forecast_options& options, random_engine& random) {
  forecast_result result = detail::blank_forecast(sampled.model.type_names(), options);
  const double start = history.window().end();
  const std::size_t used = std::min({sampled.draw_count(), options.paths, detail::most_draws_used});
  const auto futures_of = [&](std::size_t part) {
    return detail::future_sampler<Process>{sampled.model_at(part * sampled.draw_count() / used),
                                           history, start + options.horizon, options.max_events};
  };
  std::size_t tried = 0;
  detail::path_budget{options.paths, options.max_events}.try_first_paths(
      random,
      [&](random_engine& own, const auto& visit) { futures_of(tried++ % used).draw(own, visit); });
  detail::for_each_path(used, options.threads, options.on_progress, random,
                        [&](std::size_t part, random_engine& own) {
                          const detail::future_sampler<Process> futures = futures_of(part);
                          for (std::size_t path = part; path < options.paths; path += used)
                            detail::add_path(result, path, futures, start, own);
                        });
  result.means = detail::mean_counts(result);
  return result;
}

/// A model to be sampled, of any family.
class posterior_candidate {
 public:
  template <parametric_process Process>
  posterior_candidate(std::string label, const Process& shape, sample_options chosen = {})
      : name{std::move(label)},
        options{std::move(chosen)},
        model_{shape},
        sample_{&sample_as<detail::kept_as<Process>>} {
    detail::check_is_process(shape, "ranked");
  }

  [[nodiscard]] const any_process& model() const { return model_; }
  [[nodiscard]] posterior<any_process> sample_on(const events& data, random_engine& random) const {
    return sample_(model_, data, options, random);
  }

  std::string name;
  sample_options options;

 private:
  template <class Process>
  static posterior<any_process> sample_as(const any_process& shape, const events& data,
                                          const sample_options& chosen, random_engine& random) {
    posterior<Process> sampled = sample(detail::held_as<Process>(shape), data, chosen, random);
    return {sampled, std::move(sampled.model)};
  }

  any_process model_;
  posterior<any_process> (*sample_)(const any_process&, const events&, const sample_options&,
                                    random_engine&);
};

struct ranked_posterior {
  std::string name;
  posterior<any_process> sampled;
  /// NaN unless some time was held out.
  double test_log_likelihood = detail::not_a_number;
};

/// Like `compare`, by sampling: ranks by DIC, or by the predictive log-likelihood after
/// `test_from`.
template <std::same_as<posterior_candidate> Candidate = posterior_candidate>
std::vector<ranked_posterior> compare_posteriors(const std::vector<Candidate>& candidates,
                                                 const events& data,
                                                 std::optional<double> test_from,
                                                 random_engine& random) {
  const auto [training, testing] = detail::split_for(candidates, data, test_from);
  std::vector<ranked_posterior> ranking;
  for (const Candidate& each : candidates) {
    ranked_posterior& entry =
        ranking.emplace_back(ranked_posterior{each.name, each.sample_on(training, random)});
    if (testing) entry.test_log_likelihood = predictive_log_likelihood(entry.sampled, *testing);
  }
  detail::sort_highest_first(ranking, [&](const ranked_posterior& entry) {
    return test_from ? entry.test_log_likelihood : -entry.sampled.dic;
  });
  return ranking;
}

inline std::ostream& operator<<(std::ostream& out, const std::vector<ranked_posterior>& ranking) {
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
