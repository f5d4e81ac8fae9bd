#pragma once

#include <algorithm>
#include <cmath>

#include <stipple/baselines/piecewise.hpp>
#include <stipple/impl/plots/chart.hpp>
#include <stipple/io/plots/forecasts.hpp>

namespace stipple {

STIPPLE_INLINE figure plot_backtest(const std::vector<interval>& spans,
                                    const forecast_record& record, const std::string& what,
                                    const std::optional<time_axis>& axis) {
  if (spans.empty() || spans.size() != record.forecasts.size())
    detail::fail("a backtest's plot needs a forecast for each span");
  std::vector<double> middles;
  std::vector<double> observed;
  std::vector<double> shown;
  for (std::size_t k = 0; k < spans.size(); ++k) {
    const checked_forecast& each = record.forecasts[k];
    middles.push_back((spans[k].start + spans[k].end) / 2);
    observed.push_back(each.observed);
    shown.insert(shown.end(), {each.observed, each.quantiles.at(0.05), each.quantiles.at(0.95)});
  }
  detail::chart plot{
      {detail::in_unit("time", axis), {spans[0].start, spans.back().end}, false, axis},
      {what, detail::range_around(shown, true)}};
  for (std::size_t k = 0; k < spans.size(); ++k) {
    const std::map<double, double>& quantiles = record.forecasts[k].quantiles;
    plot.block(spans[k], {quantiles.at(0.05), quantiles.at(0.95)}, detail::colour_of(0), 0.25);
    plot.block(spans[k], {quantiles.at(0.25), quantiles.at(0.75)}, detail::colour_of(0), 0.25);
  }
  plot.dots(middles, observed, detail::ink, 5);
  plot.key("observed", detail::ink);
  plot.key("50% of futures", detail::colour_of(0), 0.44);
  plot.key("90%", detail::colour_of(0), 0.25);
  return plot.finish("Backtest: " + what,
                     "Each band was forecast at its left edge, from the earlier events alone.");
}

STIPPLE_INLINE figure plot_calibration(const forecast_record& record, const std::string& what) {
  const std::vector<double> levels = even_edges(0, 1, 100);
  const auto count = static_cast<double>(record.forecasts.size());
  std::vector<double> shares;
  std::vector<double> lower;
  std::vector<double> upper;
  for (const double level : levels) {
    shares.push_back(
        static_cast<double>(std::ranges::count_if(
            record.forecasts, [&](const checked_forecast& each) { return each.rank <= level; })) /
        count);
    const double reach = 2 * std::sqrt(level * (1 - level) / count);
    lower.push_back(level - reach);
    upper.push_back(level + reach);
  }
  detail::chart plot{
      {"quantile of the forecast"}, {"share of truths below it"}, detail::half_width};
  plot.band(levels, lower, upper, detail::colour_of(0));
  plot.line(levels, levels, detail::colour_of(0), 1);
  plot.line(levels, shares, detail::ink);
  plot.key("two standard deviations", detail::colour_of(0), 0.25);
  return plot.finish(
      "Calibration: " + what,
      "Calibrated forecasts follow the diagonal. A curve below it means that they were too low.");
}

}  // namespace stipple
