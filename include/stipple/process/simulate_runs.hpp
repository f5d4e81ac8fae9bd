#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/models/any_process.hpp>

namespace stipple {

/// For `simulate_runs`.
struct runs_options {
  std::size_t runs = 1;  ///< Each becomes a sequence.
  /// Each run has its own stream of it.
  std::uint64_t seed = 1;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  /// For each run. Without `max_events`, all runs together may be expected to hold 200 million
  /// events.
  simulation_options each{};
};

/// Independent runs from an empty past, as one data set. Throws as `stipple::simulate` does, and
/// `limit_error` if all together would hold too many events.
events simulate_runs(const any_process& model, const window& span, const runs_options& options);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/process/simulate_runs.ipp>
#endif
