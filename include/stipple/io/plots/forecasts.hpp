#pragma once

#include <optional>
#include <string>

#include <stipple/analysis/backtest.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/io/figure.hpp>

namespace stipple {

/// The bands of each origin, and what came. `what` names the quantity. Throws `argument_error`
/// unless each span has a forecast.
[[nodiscard]] figure plot_backtest(const std::vector<interval>& spans,
                                   const forecast_record& record, const std::string& what,
                                   const std::optional<time_axis>& axis = {});

/// How often the truth fell below each quantile of the forecasts.
[[nodiscard]] figure plot_calibration(const forecast_record& record, const std::string& what);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/plots/forecasts.ipp>
#endif
