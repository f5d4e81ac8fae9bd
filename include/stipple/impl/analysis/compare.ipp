#pragma once

#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/compare.hpp>

namespace stipple {

namespace detail {

inline std::vector<ranked_model> ranked(const std::vector<candidate>& candidates,
                                        const split_data& split) {
  const events& training = split.training;
  const std::optional<events>& testing = split.testing;
  std::vector<ranked_model> ranking;
  for (const candidate& each : candidates) {
    ranked_model& entry = ranking.emplace_back(ranked_model{each.name, each.fit_to(training)});
    entry.fit.settings += each.searched;
    entry.ks = kolmogorov_smirnov(residuals(entry.fit.model, training));
    if (testing) entry.test_log_likelihood = log_likelihood(entry.fit.model, *testing);
  }
  std::ranges::stable_sort(ranking, std::greater{}, [&](const ranked_model& entry) {
    return testing ? entry.test_log_likelihood : -entry.fit.bic();
  });
  return ranking;
}

}  // namespace detail

STIPPLE_INLINE std::vector<ranked_model> compare(const std::vector<candidate>& candidates,
                                                 const events& data,
                                                 std::optional<double> test_from) {
  return detail::ranked(candidates, detail::split_for(candidates, data, test_from));
}

STIPPLE_INLINE held_out_split hold_out_sequences(const events& data, double share) {
  if (!(share > 0 && share < 1))
    detail::fail("the share of sequences to hold out (--hold-out) must lie between 0 and 1, got ",
                 share);
  const std::size_t count = data.sequences().size();
  if (count < 2)
    detail::fail<data_error>(
        "holding out sequences (--hold-out) needs several (--sequence); to hold out the end of "
        "one, give --test-from");
  const std::size_t held =
      std::clamp<std::size_t>(std::llround(share * static_cast<double>(count)), 1, count - 1);
  std::vector<sequence> training;
  std::vector<sequence> testing;
  for (std::size_t k = 0; k < count; ++k)
    ((k + 1) * held / count > k * held / count ? testing : training).push_back(data.sequences()[k]);
  return {data.with(std::move(training)), data.with(std::move(testing))};
}

STIPPLE_INLINE std::vector<ranked_model> compare(const std::vector<candidate>& candidates,
                                                 const held_out_split& split) {
  const auto scored_by_all = [&](const events& data) {
    return detail::split_for(candidates, data, {}).training;
  };
  return detail::ranked(candidates, {scored_by_all(split.training), scored_by_all(split.testing)});
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out,
                                        const std::vector<ranked_model>& ranking) {
  const bool tested = !ranking.empty() && !std::isnan(ranking[0].test_log_likelihood);
  detail::text_table table{{"model", "parameters", "log-likelihood", "AIC", "BIC", "KS p-value"}};
  if (tested) table[0].emplace_back("held-out log-likelihood");
  for (const auto& [name, fitted, ks, held_out] : ranking) {
    table.push_back({name, detail::to_text(fitted.free_count()),
                     detail::decimals(fitted.log_likelihood, 4), detail::decimals(fitted.aic(), 2),
                     detail::decimals(fitted.bic(), 2), detail::rounded(ks.p_value, 3)});
    if (tested) table.back().push_back(detail::decimals(held_out, 4));
  }
  return out << detail::aligned(table);
}

}  // namespace stipple
