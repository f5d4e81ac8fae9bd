#pragma once

#include <map>
#include <string>

#include <Eigen/Core>

#include <stipple/analysis/choose.hpp>

namespace stipple::detail {

struct space_choice {
  model_choice choice;
  /// Values near the peak of the chosen model; empty if they are not known.
  Eigen::VectorXd start{};
  /// With several types, the values of the kernel in time that was chosen for all together.
  std::map<std::string, double> pooled_delays{};
};

/// A kernel that takes most of the record only smooths the background in another way.
[[nodiscard]] bool stands_in_for_background(const any_process& model, const events& data);

/// Settles the region, the background and the kernels of a model in space. The candidates'
/// likelihoods leave out what addresses add to all alike. `pooled_baseline` serves for several
/// types together.
[[nodiscard]] space_choice choose_in_space(model_choice open, const any_baseline& pooled_baseline,
                                           const fit_options& options, const registry& known);

}  // namespace stipple::detail
