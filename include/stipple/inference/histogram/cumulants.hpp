#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <span>
#include <stipple/core/summary.hpp>
#include <stipple/inference/histogram/lag_counter.hpp>
#include <stipple/kernels/histogram.hpp>
#include <utility>
#include <vector>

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

/// Pools all sequences, at a cost of events times bins times types. An event is an origin of lags
/// only if the whole support after it was observed. Tied events make no pair.
inline cumulants cumulants_of(const events& data, std::vector<double> edges) {
  detail::check_lag_edges(edges);
  const std::size_t types = data.type_count();
  const std::size_t bins = edges.size() - 1;
  std::vector<double> origins(types);
  std::vector<std::size_t> within(types * types * edges.size());  // By source, target and edge.
  for (const sequence& run : data.sequences()) {
    const auto lists = detail::times_by_type(run, types);
    std::vector<detail::lag_counter> counters;
    counters.reserve(types);
    for (const auto& times : lists)
      counters.emplace_back(times, edges, detail::lag_counter::looking::ahead);
    for (const interval& piece : run.window().pieces()) {
      for (auto [i, last] = run.indices_in({piece.start, piece.end - edges.back()}); i < last;
           ++i) {
        const event origin = run[i];
        ++origins[origin.type];
        std::size_t* sum = &within[origin.type * types * edges.size()];
        for (detail::lag_counter& counter : counters) {
          for (const std::size_t count : counter.at(origin.time)) *sum++ += count;
        }
      }
    }
  }

  const detail::data_summary summary{data, types};
  if (std::ranges::max(origins) == 0)
    detail::fail<data_error>("no event is followed by ", detail::rounded(edges.back()),
                             " of observed time; shorten the support (--support)");
  cumulants result{std::move(edges), summary.counts,
                   std::vector(bins, Eigen::MatrixXd(types, types))};
  for (double& rate : result.rates) rate /= summary.duration;
  for (std::size_t pair = 0; pair < types * types; ++pair) {
    const std::size_t source = pair / types;
    const std::size_t* const sums = &within[pair * (bins + 1)];
    for (std::size_t k = 0; k < bins; ++k) {
      const double time = origins[source] * (result.edges[k + 1] - result.edges[k]);
      result.excess[k](source, pair % types) =
          time > 0 ? static_cast<double>(sums[k + 1] - sums[k]) / time - result.rates[pair % types]
                   : 0;
    }
  }
  return result;
}

}  // namespace stipple
