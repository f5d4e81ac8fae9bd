#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/analysis/uncertainty.hpp>
#include <stipple/impl/forecast/source.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/numeric/statistics.hpp>
#include <stipple/process/moments.hpp>
#include <stipple/support/team.hpp>

namespace stipple {

/// For `stipple::forecast`.
struct forecast_options {
  /// How far to look beyond the end of the history's window.
  double horizon = 0;
  std::size_t paths = 10'000;  ///< The number of simulated futures; at least 1.
  /// For one path; 0 gives the default of `simulation_options`. All paths together may be expected
  /// to hold a billion events, or this many if that is more.
  std::size_t max_events = 0;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
  /// Marks whose events, of that mark or more, are to be counted.
  std::vector<double> above{};
  /// Whether the result is to hold the events of every path, up to 50 million in all.
  bool keep_paths = false;
};

/// Of the events with a mark of `mark` or more.
struct exceedance {
  double mark = 0;  ///< One of `forecast_options::above`.
  double mean = 0;  ///< Of their count over the horizon.
  /// Of at least one.
  double chance = 0;
};

/// Of the next event, however late it comes.
struct next_outlook {
  /// Given that there is one.
  std::vector<double> type_chances{};
  /// Infinite if there may never be one.
  double mean_wait = detail::not_a_number;
};

/// Simulated futures. Where a type may be given, leaving it out means all types together. An
/// unknown type, or a probability outside [0, 1], throws `argument_error`.
struct forecast_result {
  std::vector<std::string> type_names{};  ///< In the order of the columns of `counts`.
  double horizon = 0;                     ///< As it was asked for, in model time.
  /// A row for each path and a column for each type.
  Eigen::MatrixXd counts{};
  /// For each path, the time until its first event; infinite if none comes within the horizon.
  std::vector<double> waits{};
  /// The mean count of each type: from `moments` for a known model where that applies, or else over
  /// the paths.
  Eigen::VectorXd means{};
  /// Under the best model, without simulation; for counts in bins and for aftershocks, over the
  /// paths.
  next_outlook next{};
  /// For each path, the total of its marks; empty if the history has none.
  std::vector<double> mark_sums{};
  /// False if the tail of the marks is so heavy that their total has no mean.
  bool marks_have_mean = true;
  std::vector<exceedance> above{};  ///< One for each mark in the options.
  std::vector<sequence> paths{};    ///< Empty without `keep_paths`.

  /// Of the count over the horizon.
  [[nodiscard]] double mean(std::optional<std::size_t> type = {}) const {
    return type ? means[checked(*type)] : means.sum();
  }

  /// Of that count, over the paths.
  [[nodiscard]] double quantile(double probability, std::optional<std::size_t> type = {}) const {
    return detail::quantile_of(counts_of(type), probability);
  }

  /// The chance of more than `threshold` events.
  [[nodiscard]] double chance_above(double threshold, std::optional<std::size_t> type = {}) const;

  /// A quantile of the time to the next event; infinite if it lies beyond the horizon.
  [[nodiscard]] double wait_quantile(double probability) const {
    return detail::quantile_of(waits, probability);
  }

  /// Of the total of the marks. Throws `argument_error` if the history has none.
  [[nodiscard]] double mark_sum_quantile(double probability) const;
  /// The mean total of the marks over the paths beyond that quantile; at 0, over all. It is
  /// infinite unless `marks_have_mean`.
  [[nodiscard]] double expected_shortfall(double probability) const;

 private:
  [[nodiscard]] std::size_t checked(std::size_t type) const;

  [[nodiscard]] std::vector<double> counts_of(std::optional<std::size_t> type) const;
};

namespace detail {

/// The probabilities whose quantiles are reported.
inline constexpr std::array reported_quantiles{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975};

[[nodiscard]] interval horizon_after(const sequence& history, double horizon);
[[nodiscard]] path_plan plan_of(const sequence& history, const forecast_options& options);

/// All that the paths themselves give.
forecast_result forecast_by_paths(const model_source& source, const sequence& history,
                                  const forecast_options& options, const path_plan& plan,
                                  random_engine& random, const team& workers = {});

forecast_result forecast_from(const model_source& source, const sequence& history,
                              const forecast_options& options, random_engine& random,
                              const team& workers = {});

}  // namespace detail

/// Continues a history from the end of its window. The paths draw their parameters, and rival
/// models take their share. If the history has marks, those are forecast too.
///
/// Throws `argument_error` for a horizon that is not positive, 0 paths, or a model that cannot be
/// simulated; `data_error` for a history that does not suit the model; and `limit_error` if the
/// paths hold too many events.
[[nodiscard]] forecast_result forecast(const uncertain_model& model, const sequence& history,
                                       const forecast_options& options, random_engine& random);

/// With the doubt that a fit leaves; see `with_uncertainty`.
template <described_process Process>
[[nodiscard]] forecast_result forecast(const fit_result<Process>& fitted, const sequence& history,
                                       const forecast_options& options, random_engine& random) {
  return forecast(with_uncertainty(fitted), history, options, random);
}

/// With the model's parameters taken as known.
[[nodiscard]] inline forecast_result forecast(const any_process& model, const sequence& history,
                                              const forecast_options& options,
                                              random_engine& random) {
  return forecast(uncertain_model::known(model), history, options, random);
}

/// A table of each type's mean count and quantiles.
std::ostream& operator<<(std::ostream& out, const forecast_result& result);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/forecast/forecast.ipp>
#endif
