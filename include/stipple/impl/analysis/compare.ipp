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

STIPPLE_INLINE std::vector<ranked_model> compare(const std::vector<candidate>& candidates,
                                                 const events& data,
                                                 std::optional<double> test_from) {
  const auto [training, testing] = detail::split_for(candidates, data, test_from);
  std::vector<ranked_model> ranking;
  for (const candidate& each : candidates) {
    ranked_model& entry = ranking.emplace_back(ranked_model{each.name, each.fit_to(training)});
    entry.fit.settings += each.searched;
    entry.ks = kolmogorov_smirnov(residuals(entry.fit.model, training));
    if (testing) entry.test_log_likelihood = log_likelihood(entry.fit.model, *testing);
  }
  std::ranges::stable_sort(ranking, std::greater{}, [&](const ranked_model& entry) {
    return test_from ? entry.test_log_likelihood : -entry.fit.bic();
  });
  return ranking;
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
