#pragma once

#include <vector>

namespace stipple {

/// A normal law around a model's values. A positive parameter is normal in its logarithm.
struct value_spread {
  /// By parameter; 0 for one that is held. Empty if all are known.
  std::vector<double> errors{};
  /// Among the parameters that have an error: the rows of the Cholesky factor of their
  /// correlations.
  std::vector<std::vector<double>> factor{};
  /// In the place of that, for a large model. Parameters vary apart, except that each type's
  /// expected count is as sure as the data make it. Over the parameters of one target, the sum of
  /// pin times deviation has a variance of 1.
  std::vector<double> pins{};
};

}  // namespace stipple
