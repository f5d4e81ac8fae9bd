#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/plots/chart.hpp>
#include <stipple/io/plots/results.hpp>

namespace stipple {

namespace detail {

inline std::vector<double> draws_of(const posterior_report& sampled, std::string_view name) {
  const double* const first = &sampled.draws(0, &sampled[name] - sampled.marginals.data());
  return {first, first + sampled.draw_count()};
}

STIPPLE_INLINE chart dot_chart(std::string title, const std::vector<std::string>& names,
                               const std::vector<double>& values,
                               const std::vector<interval>& spans) {
  const std::size_t shown = std::min<std::size_t>(names.size(), 30);
  chart_axis rows{"", {static_cast<double>(shown), 0}};
  std::vector<double> places;
  std::vector<double> all(values.data(), values.data() + shown);
  for (std::size_t k = 0; k < shown; ++k) {
    places.push_back(static_cast<double>(k) + 0.5);
    rows.marks.push_back({places[k], shortened(names[k], 22)});
    if (!spans.empty()) all.insert(all.end(), {spans[k].start, spans[k].end});
  }
  chart plot{{std::move(title), range_around(all, false)},
             rows,
             {.height = 66 + 22 * static_cast<double>(shown), .left = 170}};
  for (std::size_t k = 0; k < shown && !spans.empty(); ++k)
    plot.line({spans[k].start, spans[k].end}, {places[k], places[k]}, colour_of(0));
  plot.dots({values.data(), values.data() + shown}, places, colour_of(0), 8);
  return plot;
}

}  // namespace detail

STIPPLE_INLINE figure plot_trace(const posterior_report& sampled, std::string_view name) {
  const std::vector<double> draws = detail::draws_of(sampled, name);
  const std::size_t length = draws.size() / sampled.chains;
  detail::chart plot{{"draw", {0, static_cast<double>(length)}},
                     {detail::shortened(name, 28), detail::range_around(draws, false)},
                     {.width = 380, .height = 200}};
  for (std::size_t chain = 0; chain < std::min<std::size_t>(sampled.chains, 6); ++chain) {
    std::vector<double> xs;
    std::vector<double> ys;
    for (std::size_t i = 0; i < length; i += 1 + length / 300) {
      xs.push_back(static_cast<double>(i));
      ys.push_back(draws[chain * length + i]);
    }
    plot.line(xs, ys, detail::colour_of(chain), 0.6);
  }
  return plot.finish(detail::concat("Trace of ", name),
                     detail::concat("A colour for each chain; they should overlap. R-hat is ",
                                    detail::decimals(sampled[name].r_hat, 3), "."));
}

STIPPLE_INLINE figure plot_posterior(const posterior_report& sampled, std::string_view name) {
  const std::vector<double> draws = detail::draws_of(sampled, name);
  const interval range = detail::range_around(
      {detail::quantile_of(draws, 0.002), detail::quantile_of(draws, 0.998)}, false);
  std::vector<double> heights(36);
  const double width = (range.end - range.start) / static_cast<double>(heights.size());
  for (const double draw : draws) {
    const double place = (draw - range.start) / width;
    if (place >= 0 && place < static_cast<double>(heights.size()))
      heights[static_cast<std::size_t>(place)] += 1 / (width * static_cast<double>(draws.size()));
  }
  detail::chart plot{{detail::shortened(name, 40), range},
                     {"density", detail::range_around(heights, true)},
                     {.width = 380, .height = 200}};
  for (double start = range.start; const double height : heights) {
    plot.block({start, start + width}, {0, height}, detail::colour_of(0), 0.5);
    start += width;
  }
  for (const double end : {sampled[name].lower, sampled[name].upper})
    plot.upright(end, detail::ink);
  return plot.finish(
      detail::concat("Posterior of ", name),
      detail::concat("The lines hold ", detail::rounded(100 * sampled.level), "% of it."));
}

STIPPLE_INLINE figure plot_ranking(const std::vector<ranked_model>& ranking) {
  const bool tested = !ranking.empty() && !std::isnan(ranking[0].test_log_likelihood);
  std::vector<std::string> names;
  std::vector<double> losses;
  for (const ranked_model& each : ranking) {
    names.push_back(each.name);
    losses.push_back(tested ? ranking[0].test_log_likelihood - each.test_log_likelihood
                            : each.fit.bic() - ranking[0].fit.bic());
  }
  return detail::dot_chart(tested ? "held-out log-likelihood below the best" : "BIC above the best",
                           names, losses, {})
      .finish("Models", "Further left is better. A difference of a few units is slight.");
}

STIPPLE_INLINE figure plot_benefit(const intervention& planner, const plan_options& options) {
  const plan chosen = planner.best(options);
  std::vector<double> budgets;
  std::vector<double> falls;
  for (const auto& [budget, best] : planner.curve(options)) {
    budgets.push_back(budget);
    falls.push_back(chosen.untreated - best.expected);
  }
  std::vector<double> all = budgets;
  all.push_back(options.budget);
  detail::chart plot{
      {"budget", detail::range_around(all, true)},
      {options.objective == objective::count ? "events prevented" : "fall in the rate",
       detail::range_around(falls, true)}};
  plot.line(budgets, falls, detail::colour_of(0));
  plot.upright(options.budget, detail::grey);
  for (std::size_t k = 0;
       const auto& [name, each] : {std::pair<std::string_view, choice>{"the best set", chosen},
                                   {"highest baselines first", chosen.by_baseline},
                                   {"most events first", chosen.by_events}}) {
    plot.dots({options.budget}, {chosen.untreated - each.expected}, detail::colour_of(k),
              13 - 3.5 * static_cast<double>(k));
    plot.key(name, detail::colour_of(k++));
  }
  return plot.finish("Benefit against budget", "The dots are at the budget that was given.");
}

}  // namespace stipple
