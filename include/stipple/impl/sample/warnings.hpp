#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <stipple/impl/sample/space.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/inference/posterior.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Where each chain sits, which shows the rival modes if there are any.
inline std::string whereabouts(const posterior_report& result, std::size_t entry) {
  const std::size_t length = result.draw_count() / result.chains;
  std::vector<std::string> places;
  for (std::size_t first = 0; first < result.draw_count(); first += length) {
    const double* const draws = &result.draws(first, entry);
    places.push_back(concat(rounded(quantile_of({draws, draws + length}, 0.5), 3),
                            " (log-likelihood ",
                            decimals(mean_of({&result.log_likelihoods[first], length}), 1), ")"));
  }
  return listed(places);
}

inline void warn_of_chains(posterior_report& result, std::size_t max_depth) {
  if (!result.mixed()) {
    const auto worst = std::ranges::find(result.marginals, result.max_r_hat, &marginal::r_hat);
    result.warnings.push_back(
        concat("the chains have not mixed, so the summaries cannot be trusted: R-hat is ",
               decimals(result.max_r_hat, 3), " for ", worst->name, ", whose median by chain is ",
               whereabouts(result, worst - result.marginals.begin()),
               ". If those are rival modes, choose one by a prior; if not, take more draws"));
  } else if (result.min_ess < 400) {
    result.warnings.push_back(concat("the least effective sample size is ",
                                     decimals(result.min_ess, 0),
                                     "; take more draws, to reach 400"));
  }
  if (result.divergences() > 0) {
    result.warnings.push_back(
        concat(result.divergences(), " of ", result.draw_count(),
               " paths diverged, so the draws may miss a narrow part of the "
               "posterior; raise the target acceptance, or tighten the priors"));
  }
  const std::size_t longest =
      std::ranges::count(result.transitions, max_depth, &nuts_transition::depth);
  if (20 * longest > result.draw_count()) {
    result.warnings.push_back(
        concat(longest, " of ", result.draw_count(),
               " paths reached the greatest depth, which makes sampling slow"));
  }
}

/// Under a prior that leaves the fit alone, twice the gap from the best log-likelihood to that of
/// a draw is about chi-square.
inline void warn_of_priors(posterior_report& result, const fit_report& best,
                           const posterior_space& space, double parameter_count = 0) {
  std::vector<std::string> excluded;
  for (std::size_t k = 0; k < space.size() && !best.estimates.empty(); ++k) {
    const estimate& each = best.estimates[space.entry(k)];
    if (each.status == estimate_status::not_identified) continue;
    if (each.value < space.support(k).start || each.value > space.support(k).end)
      excluded.push_back(concat(each.name, " = ", rounded(each.value, 4)));
  }
  const double half = std::max(static_cast<double>(space.size()), parameter_count) / 2;
  const double gap = best.log_likelihood - mean_of(result.log_likelihoods);
  if (gap < half + (excluded.empty() && !best.explosive ? 3 * std::sqrt(half) + 3 : 1)) return;
  result.warnings.push_back(concat("the prior excludes the best fit",
                                   excluded.empty() ? "" : concat(" (", listed(excluded), ")"),
                                   best.explosive ? ", which is unstable" : "", ": the draws lie ",
                                   rounded(gap, 3), " below its log-likelihood, where about ",
                                   rounded(half, 3),
                                   " is usual; what they show may come from the prior"));
}

}  // namespace stipple::detail
