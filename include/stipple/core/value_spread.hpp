#pragma once

#include <vector>

namespace stipple {

/// A normal law around a model's values. A positive parameter is normal in its logarithm.
struct value_spread {
  /// By parameter; 0 for one that is held. Empty if all are known.
  std::vector<double> errors{};
  /// Among the parameters that have an error: the rows of the Cholesky factor of their
  /// correlations. A large model has none.
  std::vector<std::vector<double>> factor{};
  /// By parameter: the slope of its target's expected count, over that count's error. They keep
  /// each count as sure as the data make it, where there are no correlations or values meet their
  /// bounds.
  std::vector<double> pins{};
};

}  // namespace stipple
