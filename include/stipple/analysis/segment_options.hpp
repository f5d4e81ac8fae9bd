#pragma once

#include <cstddef>
#include <optional>

#include <stipple/inference/histogram_options.hpp>

namespace stipple {

/// How cuts are chosen among the edges of the sectors.
enum class segment_method {
  optimal,     ///< The partition of least cost, in rates and in cumulants.
  mrs,         ///< Where the shapes of neighbours' cumulants differ most (Zhou et al. 2020).
  gp_mrs,      ///< The same, after smoothing by a Gaussian process.
  studentised  ///< Where neighbours differ most for their noise, in rate too.
};

/// What is left at 0 is chosen from the data.
struct segment_options {
  std::size_t segments = 0;  ///< How many are wanted.
  /// The number of even stretches that time is first cut into.
  std::size_t sectors = 0;
  /// Of the sectors' cumulants, and of the segments' kernels.
  bin_options bins{};
  /// Folds time onto a cycle of this length, which starts at time 0.
  std::optional<double> period{};
  segment_method method = segment_method::optimal;  ///< How the cuts are chosen.
  /// Whether cuts may leave the edges of the sectors, to where the likelihood is highest.
  bool refine = true;
  /// Unless the number of segments is given, a cut needs a p-value below this.
  double level = 0.01;
  /// How each segment's kernel is fitted.
  histogram_method kernel_method = histogram_method::em;
  double smoothness = 0;  ///< As in `histogram_options`.
  /// Over segments; 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
  /// With this, the cycle goes by its clock, as that of a `piecewise_baseline` does.
  std::optional<time_axis> axis{};
};

/// How strongly the events speak for one cut.
struct cut_evidence {
  double time = 0;  ///< Of the cut, in model time.
  /// Twice the log-likelihood that the cut gains, over the dispersion of the two segments.
  double statistic = 0;
  /// About how often a process without any change would show as much, wherever it shows it.
  double p_value = 1;
};

}  // namespace stipple
