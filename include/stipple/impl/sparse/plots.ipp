#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/io/plots/network.hpp>
#include <stipple/io/plots/results.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple {

STIPPLE_INLINE figure plot_path(const network_fit& fitted) {
  const double best = std::ranges::min(fitted.path, {}, &penalty_step::score).score;
  std::vector<double> links;
  std::vector<double> losses;
  for (const penalty_step& step : fitted.path) {
    if (!std::isfinite(step.score)) continue;
    links.push_back(static_cast<double>(step.links));
    losses.push_back(1 + step.score - best);
  }
  const auto chosen = static_cast<double>(fitted.model.links().size());
  std::vector<double> all = links;
  all.push_back(chosen);
  detail::chart plot{{"links", detail::range_around(all, true)},
                     {"1 + score above the best",
                      {0.7, 2 * std::max(detail::range_around(losses, true).end, 5.0)},
                      true}};
  plot.line(links, losses, detail::colour_of(0));
  plot.dots(links, losses, detail::colour_of(0), 6);
  plot.upright(chosen, detail::grey);
  return plot.finish("Path of penalties",
                     "A dot for each penalty, with all targets at it; lower is better. The line "
                     "marks the links that the targets chose, each at its own penalty.");
}

STIPPLE_INLINE figure plot_links(const network_fit& fitted) {
  const std::vector<network_link>& links = fitted.model.links();
  std::vector<double> all(links.size());
  std::ranges::transform(links, all.begin(), &network_link::ratio);
  std::vector<std::string> names;
  std::vector<double> ratios;
  std::vector<interval> spans;
  for (const std::size_t k : detail::highest_positive(all, 30)) {
    const estimate& each = fitted.estimates[fitted.model.baseline().values().size() + k];
    names.push_back(detail::concat(fitted.model.type_names()[links[k].source], " to ",
                                   fitted.model.type_names()[links[k].target]));
    ratios.push_back(each.value);
    spans.push_back(std::isnan(each.lower) ? interval{each.value, each.value}
                                           : interval{each.lower, each.upper});
  }
  if (names.empty())
    return detail::dot_chart("branching", {"no link"}, {0}, {})
        .finish("Strongest links", "None was found.");
  return detail::dot_chart("branching", names, ratios, spans)
      .finish("Strongest links",
              "The events that one event triggers directly. Intervals take the links as given.");
}

}  // namespace stipple
