#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/check.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/support/sort.hpp>

namespace stipple {

/// A model to be fitted, as `shaped_for` gives it.
template <parametric_process Process = any_hawkes>
struct candidate {
  std::string name;
  Process model;
  fit_options options{};
};

template <parametric_process Process = any_hawkes>
struct ranked_model {
  std::string name;
  fit_result<Process> fit;
  test_result ks{};
  /// NaN unless some time was held out.
  double test_log_likelihood = detail::not_a_number;
};

/// Fits each candidate and ranks them, best first: by AIC, or by the log-likelihood of the events
/// after `test_from` if that is given. The fits then see only the events up to it.
template <parametric_process Process = any_hawkes>
std::vector<ranked_model<Process>> compare(const std::vector<candidate<Process>>& candidates,
                                           const events& data,
                                           std::optional<double> test_from = {}) {
  const events training = test_from ? data.until(*test_from) : data;
  const events testing = test_from ? data.after(*test_from) : data;
  std::vector<ranked_model<Process>> ranking;
  for (const candidate<Process>& each : candidates) {
    ranked_model<Process> entry{each.name, fit(each.model, training, each.options)};
    entry.ks = kolmogorov_smirnov(residuals(entry.fit.model, training));
    if (test_from) entry.test_log_likelihood = log_likelihood(entry.fit.model, testing);
    ranking.push_back(std::move(entry));
  }
  detail::sort_highest_first(ranking, [&](const auto& entry) {
    return test_from ? entry.test_log_likelihood : -entry.fit.aic();
  });
  return ranking;
}

template <parametric_process Process>
std::ostream& operator<<(std::ostream& out, const std::vector<ranked_model<Process>>& ranking) {
  const bool tested = !ranking.empty() && !std::isnan(ranking[0].test_log_likelihood);
  detail::text_table table{{"model", "parameters", "log-likelihood", "AIC", "KS p-value"}};
  if (tested) table[0].emplace_back("held-out log-likelihood");
  for (const auto& [name, fitted, ks, held_out] : ranking) {
    table.push_back({name, detail::to_text(fitted.free_count()),
                     detail::decimals(fitted.log_likelihood, 4), detail::decimals(fitted.aic(), 2),
                     detail::rounded(ks.p_value, 3)});
    if (tested) table.back().push_back(detail::decimals(held_out, 4));
  }
  return out << detail::aligned(table);
}

}  // namespace stipple
