#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include <stipple/inference/fit_options.hpp>
#include <stipple/inference/prior.hpp>

namespace stipple {

/// Which sampler draws from the posterior.
enum class sampling_method {
  /// `gibbs` for an MTD model, and `nuts` for any other.
  automatic,
  nuts,  ///< The No-U-Turn sampler of Hoffman and Gelman.
  /// Sweeps of `plain_gibbs` take turns with moves that sum out the labels.
  gibbs,
  /// The sampler of Zheng, Kottas and Sanso as they give it. It mixes slowly.
  plain_gibbs
};

/// For `stipple::sample`.
struct sample_options {
  /// Any parameter that is not named gets a wide prior, scaled to the data.
  stipple::priors priors{};
  /// As in `fit_options`.
  std::map<std::string, double> fixed{};
  std::vector<std::string> freed{};  ///< Parameters to sample that the model would hold.
  /// Whether chains start at the peaks that a search finds. If not, they start from the model.
  bool search = true;
  sampling_method method = sampling_method::automatic;  ///< Gibbs sampling is for MTD models alone.
  std::size_t chains = 4;                               ///< From 1 to 1,000.
  /// The first iterations of each chain, which tune the sampler and are not kept.
  std::size_t warmup = 1000;
  std::size_t draws = 1000;  ///< Those that each chain then keeps; at least 10.
  /// Of a Gibbs sampler, in each iteration.
  std::size_t sweeps = 3;
  /// Of the No-U-Turn sampler. Higher values give smaller steps, and fewer divergences.
  double target_acceptance = 0.8;
  /// Its paths have at most 2^max_depth steps.
  std::size_t max_depth = 10;
  /// The probability of the intervals.
  double level = 0.95;
  /// 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
};

}  // namespace stipple
