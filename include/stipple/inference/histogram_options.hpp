#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/piecewise.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/support/error.hpp>
#include <stipple/support/progress.hpp>

namespace stipple {

/// How the edges of a histogram kernel are laid out.
enum class bin_spacing {
  automatic,   ///< Logarithmic where most delays would fall in the first even bin.
  even,        ///< All bins have one width.
  logarithmic  ///< As by `logarithmic_edges`.
};

/// The bins of a histogram kernel. What is left at 0 is chosen from the data.
struct bin_options {
  /// The longest delay.
  double support = 0;
  std::size_t count = 0;                         ///< The number of bins, up to 1,000.
  bin_spacing spacing = bin_spacing::automatic;  ///< Even, or widening with the delay.
  /// Edges of your own, from 0 up, in place of the three above.
  std::vector<double> edges{};
};

/// How `fit_histogram` estimates the heights.
enum class histogram_method {
  em,          ///< The maximum of the likelihood, with standard errors.
  wiener_hopf  ///< From the cumulants: faster, in less memory, and it shows negative effects.
};

/// For `fit_histogram`.
struct histogram_options {
  bin_options bins{};                              ///< By default, all is chosen from the data.
  histogram_method method = histogram_method::em;  ///< Only EM gives standard errors.
  /// For EM, the weight of a penalty on roughness. From 0.01 to 0.1 is usual.
  double smoothness = 0;
  /// For EM, the pieces of a baseline that varies in time.
  std::optional<piecewise_baseline> baseline{};
  std::size_t max_iterations = 300;  ///< For EM, the most for each target.
  /// The confidence level of the intervals.
  double level = 0.95;
  /// Over target types; 0 means every core. The result does not depend on it.
  std::size_t threads = 1;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
};

/// Triggering functions that are constant on bins of lags. Noise or inhibition can make any part
/// negative.
struct step_effects {
  std::vector<double> edges{};  ///< Of the bins of lags, from 0 up.
  /// For each bin, by source and target: what one event adds to the intensity.
  std::vector<Eigen::MatrixXd> heights{};
  /// Their integrals.
  Eigen::MatrixXd branching{};
  /// By type; its mean over time, if it varies.
  std::vector<double> baseline{};
};

/// The first bin is [0, first], and each later edge is the same multiple of the one before. Throws
/// `argument_error` unless 0 < first < last, and there are from 1 to 1,000 bins.
inline std::vector<double> logarithmic_edges(double first, double last, std::size_t bins) {
  if (bins == 0 || bins > detail::most_bins)
    detail::fail("the number of bins must be from 1 to ", detail::most_bins, ", got ", bins);
  if (!(first > 0 && first < last && std::isfinite(last)))
    detail::fail("logarithmic edges need 0 < first < last, got ", first, " and ", last);
  std::vector<double> edges(bins + 1, last);
  edges[0] = 0;
  for (std::size_t k = 1; k < bins; ++k)
    edges[k] =
        first * std::pow(last / first, static_cast<double>(k - 1) / static_cast<double>(bins - 1));
  return edges;
}

}  // namespace stipple
