#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/models/any_process.hpp>
#include <stipple/numeric/statistics.hpp>
#include <stipple/process/moments.hpp>
#include <stipple/support/team.hpp>

namespace stipple {

struct forecast_options {
  /// How far to look beyond the end of the history's window.
  double horizon = 0;
  std::size_t paths = 10'000;
  /// For one path; 0 gives the default of `simulation_options`. All paths together may be expected
  /// to hold a billion events, or this many if that is more.
  std::size_t max_events = 0;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};
};

/// Simulated futures. Where a type may be given, leaving it out means all types together.
struct forecast_result {
  std::vector<std::string> type_names{};
  double horizon = 0;
  /// A row for each path and a column for each type.
  Eigen::MatrixXd counts{};
  /// For each path, the time until its first event; infinite if none comes within the horizon.
  std::vector<double> waits{};
  /// The mean count of each type: from `moments` where that applies, or else over the paths.
  Eigen::VectorXd means{};

  [[nodiscard]] double mean(std::optional<std::size_t> type = {}) const {
    return type ? means[checked(*type)] : means.sum();
  }

  [[nodiscard]] double quantile(double probability, std::optional<std::size_t> type = {}) const {
    return detail::quantile_of(counts_of(type), probability);
  }

  /// The chance of more than `threshold` events.
  [[nodiscard]] double chance_above(double threshold, std::optional<std::size_t> type = {}) const;

  /// A quantile of the time to the next event; infinite if it lies beyond the horizon.
  [[nodiscard]] double wait_quantile(double probability) const {
    return detail::quantile_of(waits, probability);
  }

 private:
  [[nodiscard]] std::size_t checked(std::size_t type) const;

  [[nodiscard]] std::vector<double> counts_of(std::optional<std::size_t> type) const;
};

namespace detail {

forecast_result blank_forecast(const std::vector<std::string>& type_names,
                               const forecast_options& options);

void add_event(forecast_result& result, std::size_t path, const event& next, double start);

void add_path(forecast_result& result, std::size_t path, const future_sampler& futures,
              double start, random_engine& random);

Eigen::VectorXd mean_counts(const forecast_result& result);

forecast_result forecast_among(const team& workers, const any_process& model,
                               const sequence& history, const forecast_options& options,
                               random_engine& random);

}  // namespace detail

/// Continues a history from the end of its window. The model's parameters are taken as known.
forecast_result forecast(const any_process& model, const sequence& history,
                         const forecast_options& options, random_engine& random);

std::ostream& operator<<(std::ostream& out, const forecast_result& result);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/forecast.ipp>
#endif
