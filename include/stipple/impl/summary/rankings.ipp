#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/impl/summary/json_forms.hpp>
#include <stipple/io/report.hpp>

namespace stipple {

STIPPLE_INLINE void describe(summary& out, const std::vector<ranked_model>& ranking,
                             const event_file& file, const events& training) {
  out.text << ranking;
  const fit_report& best = ranking[0].fit;
  const auto is_mtd = [](const ranked_model& each) {
    return each.fit.model.get_if<mtd>() != nullptr;
  };
  if (const std::size_t history = training.scored_count() - best.event_count;
      history > 0 && !ranking[0].fit.model.located()) {
    out.object()["conditioning_events"] = history;
    out.text << "\nall are scored on the same " << best.event_count << " events, given the "
             << history
             << (std::ranges::any_of(ranking, is_mtd)
                     ? " that an MTD model starts from (see --process hawkes)\n"
                     : " that a model starts from\n");
  }
  for (const auto& [name, fitted, ks, held_out] : ranking) {
    const std::vector<std::string> warnings = detail::own_warnings(fitted.warnings, training);
    out.object()["models"].push_back({{"name", name},
                                      {"log_likelihood", fitted.log_likelihood},
                                      {"aic", fitted.aic()},
                                      {"bic", fitted.bic()},
                                      {"converged", fitted.converged},
                                      {"events", fitted.event_count},
                                      {"ks", detail::json_of(ks)},
                                      {"warnings", warnings}});
    if (!std::isnan(held_out))
      out.object()["models"].back()["test_log_likelihood"] = detail::json_of(held_out);
    // Doubts about the estimates of a model that has lost by far would only hide the others.
    if (!fitted.converged || fitted.bic() < best.bic() + 10) out.warn(warnings, name + ": ");
    if (held_out == -detail::infinity) {
      out.warn({"a held-out event falls where the fitted intensity is zero; softplus, or sampling "
                "(--draws), rules out fewer events"},
               name + ": ");
    }
  }
  if (out.with_figures) out.figures.push_back(plot_ranking(ranking));
  draw(out, ranking[0].fit.model, file);
}

STIPPLE_INLINE void describe(summary& out, const std::vector<ranked_posterior>& ranking,
                             const events& training) {
  out.text << '\n' << ranking;
  detail::json entries;
  for (const auto& ranked : ranking) {
    auto entry = *std::ranges::find_if(
        out.object()["models"], [&](const auto& each) { return each["name"] == ranked.name; });
    entry["dic"] = ranked.sampled.dic;
    entry["max_r_hat"] = ranked.sampled.max_r_hat;
    if (!std::isnan(ranked.test_log_likelihood))
      entry["predictive_log_likelihood"] = detail::json_of(ranked.test_log_likelihood);
    entries.push_back(entry);
    out.warn(detail::own_warnings(ranked.sampled.warnings, training), ranked.name + ", sampled: ");
  }
  out.object()["models"] = entries;
}

STIPPLE_INLINE void describe(summary& out, const duration_correlations& found) {
  out.object()["acf"] = found.autocorrelations;
  out.object()["pacf"] = found.partial;
  out.object()["band"] = found.band;
  out.object()["order"] = found.order;
  out.text << found;
  if (out.with_figures) out.figures.push_back(plot_correlations(found));
}

}  // namespace stipple
