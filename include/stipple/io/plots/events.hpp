#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/analysis/forecast.hpp>
#include <stipple/baselines/any.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/io/figure.hpp>

namespace stipple {

// No plot grows with the number of events. With an axis, plots have dates and units.

/// The observed rate over time, in bars.
figure plot_events(const events& data, const std::optional<time_axis>& axis = {});

/// For counts in bins, the observed and the expected ones.
figure plot_intensity(const any_process& model, const events& data,
                      const std::optional<time_axis>& axis = {});

/// Quantiles of `residuals` against those of a unit exponential.
figure plot_residuals(std::vector<double> gaps);

/// The count from the end of the history's window on, by simulation, after as long a stretch of the
/// past.
figure plot_forecast(const uncertain_model& model, const sequence& history,
                     const forecast_options& options, random_engine& random,
                     const std::optional<time_axis>& axis = {});

/// The same with the model's parameters taken as known.
[[nodiscard]] inline figure plot_forecast(const any_process& model, const sequence& history,
                                          const forecast_options& options, random_engine& random,
                                          const std::optional<time_axis>& axis = {}) {
  return plot_forecast(uncertain_model::known(model), history, options, random, axis);
}

/// One turn of each cycle that is too short to be seen over the span.
std::vector<figure> plot_cycles(const any_baseline& background, const interval& span,
                                const std::optional<time_axis>& axis = {});

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/plots/events.ipp>
#endif
