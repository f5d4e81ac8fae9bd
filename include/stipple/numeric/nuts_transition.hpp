#pragma once

#include <cstddef>

namespace stipple {

/// How the sampler came to one draw.
struct nuts_transition {
  double log_density = 0;
  double energy = 0;
  double acceptance = 0;
  double step_size = 0;
  std::size_t depth = 0;
  std::size_t leapfrogs = 0;
  /// The path ended in an energy error, so the draws may miss a narrow part of the target.
  bool divergent = false;
  /// The path ended where the target is zero. That costs time, but does not bias the draws.
  bool blocked = false;
};

}  // namespace stipple
