#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/baselines/calendar.hpp>
#include <stipple/baselines/harmonic.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/baselines/product.hpp>
#include <stipple/core/summary.hpp>
#include <stipple/impl/plots/chart.hpp>
#include <stipple/impl/process/binned_events.hpp>
#include <stipple/io/plots/events.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple {

namespace detail {

/// The mean baseline over the observed time of each bin, for a model that has triggering beside it;
/// or nothing.
inline std::vector<double> baseline_in_bins(const any_process& model, const events& data,
                                            const binned_events& bins) {
  const auto* const found = model.get_if<any_hawkes>();
  if (found == nullptr || found->branching().isZero(0)) return {};
  const any_process alone = poisson<any_baseline>{found->baseline()};
  std::vector<double> rates = binned_events{data, bins.counts.size(), &alone}.expected;
  for (std::size_t k = 0; k < rates.size(); ++k)
    rates[k] = bins.durations[k] > 0 ? rates[k] / bins.durations[k] : not_a_number;
  return rates;
}

inline figure rate_figure(const events& data, const any_process* model,
                          const std::optional<time_axis>& axis) {
  const std::size_t bars = std::clamp<std::size_t>(data.scored_count() / 5, 10, 160);
  const std::size_t finer = 640 / bars;
  const binned_events bins{data, bars * finer, model};
  std::vector<double> heights(bars);
  for (std::size_t k = 0; k < bars; ++k)
    heights[k] =
        fast_sum(&bins.counts[k * finer], finer) / fast_sum(&bins.durations[k * finer], finer);
  std::vector<double> middles;
  std::vector<double> rates;
  for (std::size_t k = 0; model != nullptr && k < bins.counts.size(); ++k) {
    middles.push_back(std::midpoint(bins.edges[k], bins.edges[k + 1]));
    rates.push_back(bins.durations[k] > 0 && bins.expected[k] > 0
                        ? bins.expected[k] / bins.durations[k]
                        : not_a_number);
  }
  std::vector<double> all = heights;
  all.insert(all.end(), rates.begin(), rates.end());
  std::erase_if(all, [](double rate) { return !(rate > 0); });
  const bool steep = !all.empty() && std::ranges::max(all) > 40 * quantile_of(all, 0.5);
  std::vector<double> untriggered =
      model == nullptr ? std::vector<double>{} : baseline_in_bins(*model, data, bins);
  for (double& rate : untriggered) {
    if (steep && !(rate > std::ranges::min(all) / 100)) rate = not_a_number;
  }
  std::ranges::copy_if(untriggered, std::back_inserter(all), [](double rate) { return rate > 0; });
  const chart_axis y{concat("events per ", unit_of(axis)),
                     steep ? positive_range_around(all) : range_around(all, true), steep};
  chart plot{{in_unit("time", axis), {bins.edges.front(), bins.edges.back()}, false, axis}, y};
  for (std::size_t k = 0; k < bars; ++k)
    plot.block({bins.edges[k * finer], bins.edges[(k + 1) * finer]}, {y.range.start, heights[k]},
               grey);
  plot.key("observed", grey);
  if (const auto times = data.sequences()[0].times();
      data.sequences().size() == 1 && times.size() <= 400)
    plot.dots({times.begin(), times.end()}, std::vector(times.size(), y.range.start), ink, 5);
  const std::string_view pooled =
      data.sequences().size() > 1 ? " It is the mean over the sequences." : "";
  if (model == nullptr)
    return plot.finish("Events", concat("The rate of all events, in even bins.", pooled));
  plot.line(middles, rates, colour_of(0), 1.2);
  plot.key("the model's intensity", colour_of(0));
  if (!untriggered.empty()) {
    plot.line(middles, untriggered, colour_of(1), 2);
    plot.key("its baseline", colour_of(1));
  }
  return plot.finish(
      "Events and intensity",
      concat("The rate of all events, and the intensity that the model gives them, "
             "averaged over short bins.",
             untriggered.empty() ? "" : " What lies above the baseline is triggered.", pooled));
}

/// Whether a plot goes through the bins one by one. Among more, their events are spread.
inline bool has_few_bins(const events& data) {
  constexpr double most_drawn = 200'000;
  return data.duration() < most_drawn * data.resolution();
}

/// Observed and expected counts. Sequences, and neighbours among very many bins, are averaged.
inline figure counts_figure(const std::vector<bin_fit>& rows, const events& data, bool triggers,
                            const std::optional<time_axis>& axis) {
  constexpr std::int64_t most_points = 750;
  const interval span = span_of(data);
  const bin_grid& grid = data.sequences()[0].bins()->grid();
  const std::int64_t first = grid.nearest_edge(span.start);
  const std::int64_t bins = grid.nearest_edge(span.end) - first;
  const std::int64_t merged = (bins + most_points - 1) / most_points;
  const auto size = static_cast<std::size_t>((bins + merged - 1) / merged);
  std::vector<double> middles(size);
  std::vector<double> taken(size);
  std::vector<bin_fit> sums(size);
  std::vector<double> variances(size);
  for (const bin_fit& row : rows) {
    const double middle = std::midpoint(row.span.start, row.span.end);
    const auto k = static_cast<std::size_t>(
        std::clamp<std::int64_t>(grid.bin_of(middle) - first, 0, bins - 1) / merged);
    ++taken[k];
    middles[k] += middle;
    sums[k].count += row.count;
    sums[k].mean += row.mean;
    sums[k].baseline += row.baseline;
    variances[k] += row.deviation() * row.deviation();
  }
  const auto averaged = [&](const auto& value_of) {
    std::vector<double> values(size);
    for (std::size_t k = 0; k < size; ++k)
      values[k] = taken[k] > 0 ? value_of(k) / taken[k] : not_a_number;
    return values;
  };
  middles = averaged([&](std::size_t k) { return middles[k]; });
  const std::vector<double> counts = averaged([&](std::size_t k) { return sums[k].count; });
  const std::vector<double> lower = averaged(
      [&](std::size_t k) { return std::max(sums[k].mean - 2 * std::sqrt(variances[k]), 0.0); });
  const std::vector<double> upper =
      averaged([&](std::size_t k) { return sums[k].mean + 2 * std::sqrt(variances[k]); });
  double top = 0;
  for (std::size_t k = 0; k < size; ++k) top = std::fmax(top, std::fmax(counts[k], upper[k]));
  chart plot{{in_unit("time", axis), span, false, axis},
             {"events in a bin", range_around({top}, true)}};
  for (std::size_t k = 0; k < size; ++k) {
    const std::int64_t bin = first + static_cast<std::int64_t>(k) * merged;
    plot.block({grid.edge(bin), grid.edge(bin + merged)}, {lower[k], upper[k]}, colour_of(0), 0.2);
  }
  plot.line(middles, averaged([&](std::size_t k) { return sums[k].mean; }), colour_of(0), 1.2);
  if (triggers)
    plot.line(middles, averaged([&](std::size_t k) { return sums[k].baseline; }), colour_of(1),
              1.2);
  plot.dots(middles, counts, ink, size > 200 ? 2 : 3.5);
  plot.key("observed", ink);
  plot.key("expected", colour_of(0));
  plot.key("two standard deviations", colour_of(0), 0.2);
  if (triggers) plot.key("baseline", colour_of(1));
  return plot.finish(
      "Observed and expected counts",
      concat(
          "The count of all events in each bin, and what the model expects from the earlier ones.",
          merged > 1 ? concat(" Each point is the mean of ", merged, " bins.") : "",
          data.sequences().size() > 1 ? " It is the mean over the sequences." : ""));
}

}  // namespace detail

STIPPLE_INLINE std::vector<figure> plot_cycles(const any_baseline& background, const interval& span,
                                               const std::optional<time_axis>& axis) {
  constexpr std::size_t steps = 672;
  std::vector<figure> figures;
  for (const any_baseline& factor : factors_of(background)) {
    std::optional<double> period;
    if (const auto* const waves = factor.get_if<harmonic_baseline>()) period = waves->period();
    if (const auto* const pieces = factor.get_if<piecewise_baseline>()) period = pieces->period();
    if (const auto* const calendar = factor.get_if<calendar_baseline>())
      period = 7 * detail::seconds_in(time_unit::day) /
               detail::seconds_in(calendar->options().axis.unit);
    // A few turns can be seen in the plot of the whole record.
    if (!period || span.end - span.start < 10 * *period) continue;
    std::vector<double> times = even_edges(span.start, span.start + *period, steps);
    // The end belongs to the next turn.
    times.pop_back();
    std::vector<double> rates(times.size());
    for (std::size_t k = 0; k < times.size(); ++k) {
      for (std::size_t type = 0; type < factor.type_count(); ++type)
        rates[k] += factor.rate(type, times[k]);
    }
    const double mean = std::max(detail::mean_of(rates), 1e-300);
    for (double& rate : rates) rate /= mean;
    detail::chart plot{{detail::in_unit("time", axis), {times.front(), times.back()}, false, axis},
                       {"baseline, over its mean", detail::range_around(rates, true)}};
    plot.line(times, rates, detail::colour_of(1), 2);
    figures.push_back(
        plot.finish("Cycle of the baseline", "Its first turn, for all types together."));
  }
  return figures;
}

STIPPLE_INLINE figure plot_events(const events& data, const std::optional<time_axis>& axis) {
  return detail::rate_figure(data, nullptr, axis);
}

STIPPLE_INLINE figure plot_intensity(const any_process& model, const events& data,
                                     const std::optional<time_axis>& axis) {
  detail::check_suits(model, data);
  if (const any_hawkes* const binned = detail::by_bins(model, data);
      binned != nullptr && detail::has_few_bins(data))
    return detail::counts_figure(fit_by_bin(*binned, data), data, !binned->branching().isZero(0),
                                 axis);
  return detail::rate_figure(data, &model, axis);
}

STIPPLE_INLINE figure plot_residuals(std::vector<double> gaps) {
  std::ranges::sort(gaps);
  std::vector<double> wanted;
  std::vector<double> seen;
  std::vector<double> lower;
  std::vector<double> upper;
  double mean = 0;
  double variance = 0;
  for (std::size_t left = gaps.size(); const double gap : gaps) {
    // An order statistic is a sum of exponentials, which is near a Gamma law (Wilson and Hilferty).
    mean += 1 / static_cast<double>(left);
    variance += std::pow(static_cast<double>(left--), -2);
    if (!wanted.empty() && mean < wanted.back() + 0.04) continue;
    const double spread = variance / (9 * mean * mean);
    wanted.push_back(mean);
    seen.push_back(gap);
    lower.push_back(mean * std::pow(1 - spread - 1.96 * std::sqrt(spread), 3));
    upper.push_back(mean * std::pow(1 - spread + 1.96 * std::sqrt(spread), 3));
  }
  detail::chart plot{{"unit exponential", detail::range_around(wanted, true)},
                     {"rescaled gap", detail::range_around({gaps.empty() ? 1 : gaps.back(),
                                                            upper.empty() ? 1 : upper.back()},
                                                           true)},
                     detail::half_width};
  plot.band(wanted, lower, upper, detail::colour_of(0));
  plot.line(wanted, wanted, detail::colour_of(0), 1);
  plot.dots(wanted, seen, detail::ink, 3.5);
  plot.key("95% band of each point", detail::colour_of(0), 0.25);
  return plot.finish(
      "Residuals",
      "Quantiles of the gaps in the model's own time. If the model fits, they follow the line.");
}

STIPPLE_INLINE figure plot_forecast(const uncertain_model& model, const sequence& history,
                                    const forecast_options& options, random_engine& random,
                                    const std::optional<time_axis>& axis) {
  constexpr std::size_t steps = 60;
  const double now = history.window().end();
  const std::vector<double> times = even_edges(
      now, now + detail::checked("forecast: horizon", domain::positive, options.horizon), steps);
  std::vector counts(steps + 1, std::vector<double>(options.paths));
  detail::for_each_future(
      detail::source_of(model, history, {now, times.back()}), history,
      detail::plan_of(history, options), random,
      [&](std::size_t path, const detail::future_sampler& futures, random_engine& own) {
        futures.draw_groups(own, [&](const detail::event_group& next) {
          const auto step =
              std::lower_bound(times.begin(), times.end() - 1, next.until) - times.begin();
          counts[step][path] += static_cast<double>(next.count);
        });
        for (std::size_t k = 1; k <= steps; ++k) counts[k][path] += counts[k - 1][path];
      });
  const auto quantiles = [&](double probability) {
    std::vector<double> result(counts.size());
    for (std::size_t k = 0; k <= steps; ++k)
      result[k] = detail::quantile_of(counts[k], probability);
    return result;
  };
  const std::vector<double> earlier =
      even_edges(std::max(now - options.horizon, history.beginning()), now, 5 * steps);
  std::vector<double> past(earlier.size());
  for (std::size_t k = 0; k < past.size(); ++k)
    past[k] = -static_cast<double>(history.count_in(
        {std::nextafter(earlier[k], detail::infinity), std::nextafter(now, detail::infinity)}));
  detail::chart plot{{detail::in_unit("time", axis), {earlier[0], times.back()}, false, axis},
                     {"events since the end of the window",
                      detail::range_around({past[0], quantiles(0.95).back()}, true)}};
  plot.line(earlier, past, detail::ink);
  plot.band(times, quantiles(0.05), quantiles(0.95), detail::colour_of(0));
  plot.band(times, quantiles(0.25), quantiles(0.75), detail::colour_of(0));
  plot.line(times, quantiles(0.5), detail::colour_of(0));
  plot.key("observed", detail::ink);
  plot.key("median", detail::colour_of(0));
  plot.key("50% of futures", detail::colour_of(0), 0.44);
  plot.key("90%", detail::colour_of(0), 0.25);
  return plot.finish(
      "Forecast",
      detail::concat("The running count of all events. It is zero where the forecast starts, so "
                     "the past lies below. ",
                     model.is_known() ? "The model's parameters are taken as known."
                                      : "The bands hold the doubt about the model too."));
}

}  // namespace stipple
