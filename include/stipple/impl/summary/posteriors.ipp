#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include <stipple/analysis/interactions.hpp>
#include <stipple/impl/summary/long_run.hpp>
#include <stipple/io/report.hpp>

namespace stipple {
namespace detail {

inline void report_interactions(const posterior_report& sampled, const any_hawkes& model,
                                summary& out) {
  const std::vector<interaction> pairs = interactions(sampled, model);
  if (pairs.empty()) return;
  for (const auto& [source, target, direct, total] : pairs) {
    out.object()["interactions"].push_back({{"source", source},
                                            {"target", target},
                                            {"chance_inhibits", direct.chance_negative},
                                            {"branching", json_of(direct)},
                                            {"total_offspring", json_of(total)}});
  }
  out.text << '\n' << pairs;
  report_long_run(model, out);
}

/// Of many parameters, those that mixed worst.
inline void draw_posterior(const posterior_report& sampled, summary& out) {
  if (!out.with_figures) return;
  constexpr std::size_t most_shown = 8;
  std::vector<marginal> shown = sampled.marginals;
  std::erase_if(shown, [](const marginal& each) { return each.fixed(); });
  if (shown.size() > most_shown) std::ranges::stable_sort(shown, std::greater{}, &marginal::r_hat);
  shown.resize(std::min<std::size_t>(shown.size(), most_shown));
  for (const marginal& each : shown)
    out.figures.insert(out.figures.end(),
                       {plot_trace(sampled, each.name), plot_posterior(sampled, each.name)});
}

}  // namespace detail

STIPPLE_INLINE void describe(summary& out, const posterior<any_process>& sampled,
                             const event_file& file, const events& training) {
  out.object().update(detail::posterior_json(sampled, sampled.model, file.axis));
  out.text << detail::summary_of(sampled);
  if (const auto* const found = sampled.model.get_if<any_hawkes>())
    detail::report_interactions(sampled, *found, out);
  if (const auto* const found = sampled.model.get_if<spatial_hawkes>())
    detail::report_long_run(found->in_time(), out);
  if (const auto* const found = sampled.model.get_if<mtd>()) detail::report_long_run(*found, out);
  out.warn(detail::own_warnings(sampled.warnings, training));
  detail::draw_posterior(sampled, out);
  draw(out, sampled.model, file);
}

STIPPLE_INLINE void describe_prediction(summary& out, double log_likelihood,
                                        const std::string& test_from) {
  out.object()["predictive_log_likelihood"] = detail::json_of(log_likelihood);
  out.text << "predictive log-likelihood after " << test_from << ": "
           << text::decimals(log_likelihood, 4) << '\n';
}

}  // namespace stipple
