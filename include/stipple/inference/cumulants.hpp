#pragma once

#include <vector>

#include <Eigen/Core>

#include <stipple/core/events.hpp>
#include <stipple/inference/histogram_options.hpp>
#include <stipple/support/config.hpp>

namespace stipple {

/// The first two cumulants of a stationary process.
struct cumulants {
  /// Of the bins of lags, from 0 up.
  std::vector<double> edges{};
  /// The mean rate of each type.
  std::vector<double> rates{};
  /// For each bin, by source and target: how far the target's rate lies above its mean at such a
  /// lag after an event of the source.
  std::vector<Eigen::MatrixXd> excess{};
};

/// Pools all sequences, at a cost of at most events times bins times types. An event is an origin
/// of lags only if the whole support after it was observed. Tied events make no pair. Throws
/// `argument_error` for edges that do not rise from 0, and `data_error` if no event is an origin.
cumulants cumulants_of(const events& data, std::vector<double> edges);

/// The Hawkes process that has these cumulants (Bacry and Muzy 2016). The equation is averaged over
/// each bin, with the convolution over negative lags too. All targets share one matrix. Throws
/// `argument_error` for parts whose sizes do not agree, and `data_error` if no stationary process
/// has them.
step_effects wiener_hopf(const cumulants& given);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/histogram/cumulants.ipp>
#endif
