#pragma once

#include <cstddef>

namespace stipple {

/// How the sampler came to one draw.
struct nuts_transition {
  double log_density = 0;     ///< At the draw, up to a constant.
  double energy = 0;          ///< The Hamiltonian at the draw.
  double acceptance = 0;      ///< The mean chance of acceptance along the path.
  double step_size = 0;       ///< Of the leapfrog steps.
  std::size_t depth = 0;      ///< How often the path was doubled.
  std::size_t leapfrogs = 0;  ///< Each costs one gradient.
  /// The path ended in an energy error, so the draws may miss a narrow part of the target.
  bool divergent = false;
  /// The path ended where the target is zero. That costs time, but does not bias the draws.
  bool blocked = false;
};

}  // namespace stipple
