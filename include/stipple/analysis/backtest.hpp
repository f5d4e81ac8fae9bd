#pragma once

#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/analysis/choose.hpp>

namespace stipple {

/// For `stipple::backtest`.
struct backtest_options {
  /// The length of each forecast, and so the time between origins.
  double horizon = 0;
  /// The first origin. By default the middle of the record, or later if that would give over 50.
  std::optional<double> from{};
  std::size_t paths = 1000;  ///< Simulated futures at each origin.
  /// As in `forecast_options`.
  std::size_t max_events = 0;
  /// When nothing happens, beside any closed times that are found; see `in_open_hours`.
  std::vector<std::string> closed{};
  /// Its threads and its progress serve the whole backtest.
  fit_options fit{};
};

/// Proper scores: the lower, the better.
struct forecast_scores {
  /// The continuous ranked probability score, which for a single number would be its error.
  double crps = 0;
  /// The width of the 90% band, plus 20 times the distance by which it misses.
  double interval_score = 0;
};

/// A forecast of one total, beside what came.
struct checked_forecast {
  double observed = 0;  ///< What came.
  double mean = 0;      ///< Of the forecast.
  /// By probability.
  std::map<double, double> quantiles{};
  /// The share of the paths that fell short of it, with ties broken at random. It is uniform if the
  /// forecasts are calibrated.
  double rank = 0;
  forecast_scores scores{};  ///< Of the model's forecast.
  /// Of a Poisson process at the mean rate so far.
  forecast_scores poisson{};
};

/// The forecasts of one quantity, by origin.
struct forecast_record {
  std::vector<checked_forecast> forecasts{};  ///< The earliest first.

  /// The share of the origins whose central band holds the truth. Throws `argument_error` unless
  /// the level is 0.5, 0.9 or 0.95.
  [[nodiscard]] double coverage(double level) const;
  /// Of the model, over all origins.
  [[nodiscard]] forecast_scores mean_scores() const { return mean_of(&checked_forecast::scores); }
  /// The same for the Poisson process.
  [[nodiscard]] forecast_scores poisson_scores() const {
    return mean_of(&checked_forecast::poisson);
  }

 private:
  [[nodiscard]] forecast_scores mean_of(forecast_scores checked_forecast::*which) const;
};

/// What `stipple::backtest` gives.
struct backtest_result {
  /// From each origin to the next.
  std::vector<interval> spans{};
  /// The name of the model at each.
  std::vector<std::string> models{};
  /// Of all types together.
  forecast_record counts{};
  /// Empty unless the events have marks.
  forecast_record mark_sums{};
};

/// Forecasts one sequence from rolling origins. At each, the model is fitted to the events before
/// it, and to nothing later. What the specification leaves open is chosen at the first, and again
/// whenever the events have grown by a quarter or a forecast has missed widely. Where the kernel is
/// open, so is whether marks drive the intensity.
///
/// Throws `data_error` for several sequences, for too little past, or if no horizon fits into the
/// rest. Throws `limit_error` for too many origins.
[[nodiscard]] backtest_result backtest(const specification& wanted, const events& data,
                                       const backtest_options& options, random_engine& random,
                                       const registry& known = built_in_registry());

/// A table of the coverage and the scores, beside a Poisson process's.
std::ostream& operator<<(std::ostream& out, const backtest_result& result);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/forecast/backtest.ipp>
#endif
