#pragma once

#include <Eigen/Core>

#include <stipple/analysis/choose.hpp>

namespace stipple::detail {

struct space_choice {
  model_choice choice;
  /// Values near the peak of the chosen model; empty if they are not known.
  Eigen::VectorXd start{};
};

/// Settles the region, the background and the kernels of a model in space. The candidates'
/// likelihoods leave out what addresses add to all alike. `pooled_baseline` serves for several
/// types together.
[[nodiscard]] space_choice choose_in_space(model_choice open, const any_baseline& pooled_baseline,
                                           const fit_options& options, const registry& known);

}  // namespace stipple::detail
