#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/summary.hpp>
#include <stipple/inference/histogram/pair_counts.hpp>
#include <stipple/kernels/histogram.hpp>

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
/// of lags only if the whole support after it was observed. Tied events make no pair.
inline cumulants cumulants_of(const events& data, std::vector<double> edges) {
  detail::check_lag_edges(edges);
  const std::size_t types = data.type_count();
  const std::size_t bins = edges.size() - 1;
  const detail::pair_counts pairs{data, edges};
  const std::vector<double>& origins = pairs.origins;
  const detail::data_summary summary{data, types};
  if (std::ranges::max(origins) == 0)
    detail::fail<data_error>("no event is followed by ", detail::rounded(edges.back()),
                             " of observed time; shorten the support (--support)");
  cumulants result{std::move(edges), summary.counts,
                   std::vector(bins, Eigen::MatrixXd(types, types))};
  for (double& rate : result.rates) rate /= summary.duration;
  for (std::size_t pair = 0; pair < types * types; ++pair) {
    const std::size_t source = pair / types;

    for (std::size_t k = 0; k < bins; ++k) {
      const double time = origins[source] * (result.edges[k + 1] - result.edges[k]);
      result.excess[k](source, pair % types) =
          time > 0 ? pairs.in(source, pair % types, k) / time - result.rates[pair % types] : 0;
    }
  }
  return result;
}

}  // namespace stipple
