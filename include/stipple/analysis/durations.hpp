#pragma once

#include <cmath>
#include <cstddef>
#include <ostream>
#include <vector>

#include <Eigen/Core>

#include <stipple/models/mtd.hpp>
#include <stipple/process/intensity.hpp>

namespace stipple {

/// The share of each lag in the intensity's mixture of hazards, given that the open duration has
/// lasted until then: a row for each time, a column for each lag, and a last one for any
/// immigration.
template <number_range Times = std::vector<double>>
Eigen::MatrixXd weights_at(const mtd& model, const sequence& run, const Times& times) {
  return detail::rows_at(model, run, times, model.mixture()->components(),
                         [](const detail::mtd_state& state, std::vector<double>& cells) {
                           cells = state.shares(state.time());
                         });
}

/// For `correlate_durations`.
struct correlation_options {
  std::size_t lags = 20;  ///< The last lag; at least 1.
  /// Use the normal scores of their ranks. Under a heavy tail, a few long ones decide the plain
  /// figures.
  bool ranks = false;
};

/// Lists start at lag 1.
struct duration_correlations {
  std::size_t count = 0;                   ///< The number of durations.
  std::vector<double> autocorrelations{};  ///< The ACF.
  std::vector<double> partial{};           ///< The PACF.
  /// Independent durations stay within this of 0, at each lag, 19 times in 20.
  double band = 0;
  /// The last lag whose partial correlation chance does not explain, allowing for the number of
  /// lags. An order should be at least this. It is judged by ranks in any case.
  std::size_t order = 0;
};

namespace detail {

/// The durations between events in the window, and where each unbroken run of them ends.
std::vector<double> durations_in(const events& data, std::vector<std::size_t>& ends);

}  // namespace detail

/// The ACF and PACF of the durations between events of any type, pooled over sequences. Throws
/// `argument_error` for 0 lags, and `data_error` if the durations are too few or all equal.
duration_correlations correlate_durations(const events& data,
                                          const correlation_options& options = {});

/// A table by lag, with a star on each value outside the band.
std::ostream& operator<<(std::ostream& out, const duration_correlations& found);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/mtd/durations.ipp>
#endif
