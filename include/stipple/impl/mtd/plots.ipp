#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <stipple/analysis/stationary_durations.hpp>
#include <stipple/impl/plots/chart.hpp>
#include <stipple/io/plots/durations.hpp>

namespace stipple {

STIPPLE_INLINE figure plot_hazard(const mtd& model, const events& data,
                                  const std::optional<time_axis>& axis) {
  std::vector<std::size_t> ends;
  std::vector<double> durations = detail::durations_in(data, ends);
  std::erase(durations, 0.0);
  std::ranges::sort(durations);
  std::vector<double> middles;
  std::vector<double> counted;
  // Bins hold equally many durations, and any ties. The last would have no end, and is left out.
  const std::size_t each = std::max<std::size_t>(durations.size() / 30, 8);
  for (std::size_t first = 0, last = 0; first + 2 * each <= durations.size(); first = last) {
    const double start = first == 0 ? 0 : durations[first - 1];
    const double end = durations[first + each - 1];
    last = std::ranges::upper_bound(durations, end) - durations.begin();
    double exposure = static_cast<double>(durations.size() - last) * (end - start);
    for (std::size_t i = first; i < last; ++i) exposure += durations[i] - start;
    middles.push_back((start + end) / 2);
    counted.push_back(static_cast<double>(last - first) / exposure);
  }
  const interval range = detail::positive_range_around(middles);
  std::vector<double> ages;
  std::vector<double> hazards;
  if (stationary_durations::obstacle(model).empty()) {
    const stationary_durations law{model};
    for (int k = 0; k <= 100; ++k) {
      ages.push_back(range.start * std::pow(range.end / range.start, k / 100.0));
      hazards.push_back(law.hazard(ages.back()));
    }
  }
  std::vector<double> all = counted;
  all.insert(all.end(), hazards.begin(), hazards.end());
  detail::chart plot{
      {detail::in_unit("time since the last event", axis), range, true},
      {detail::concat("events per ", detail::unit_of(axis)), detail::range_around(all, true)},
      detail::half_width};
  plot.line(ages, hazards, detail::colour_of(0));
  plot.dots(middles, counted, detail::ink, 5);
  plot.key("counted", detail::ink);
  if (!ages.empty()) plot.key("the model, without any season", detail::colour_of(0));
  return plot.finish("Hazard",
                     "The rate at which a wait ends, by how long it has lasted, over all pasts.");
}

STIPPLE_INLINE figure plot_correlations(const duration_correlations& found) {
  std::vector<double> all = found.autocorrelations;
  all.insert(all.end(), found.partial.begin(), found.partial.end());
  all.insert(all.end(), {-found.band, found.band});
  const interval lags{0.5, static_cast<double>(found.partial.size()) + 0.5};
  detail::chart plot{{"lag", lags}, {"correlation", detail::range_around(all, true)}};
  plot.block(lags, {-found.band, found.band}, detail::grey, 0.5);
  for (std::size_t k = 0; k < found.partial.size(); ++k) {
    const auto lag = static_cast<double>(k + 1);
    plot.block({lag - 0.3, lag}, {0, found.autocorrelations[k]}, detail::colour_of(0));
    plot.block({lag, lag + 0.3}, {0, found.partial[k]}, detail::colour_of(1));
  }
  plot.key("ACF", detail::colour_of(0));
  plot.key("PACF", detail::colour_of(1));
  plot.key("95% band of independence", detail::grey, 0.5);
  return plot.finish(
      "Correlations between durations",
      "The last partial correlation that stands clear of the band suggests an order.");
}

}  // namespace stipple
