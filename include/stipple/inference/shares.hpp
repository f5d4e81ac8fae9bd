#pragma once

#include <cstddef>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/parameter.hpp>

namespace stipple::detail {

/// The free entries of a model's simplex. An optimiser or a sampler moves them as any positive
/// numbers, and the model sees them scaled to what the fixed entries leave.
struct free_shares {
  std::vector<std::size_t> entries;
  double mass = 1;

  free_shares(const std::vector<model_parameter>& parameters, const std::vector<bool>& is_free,
              const Eigen::VectorXd& values) {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (parameters[i].description.domain != domain::simplex) continue;
      if (is_free[i]) {
        entries.push_back(i);
      } else {
        mass -= values[i];
      }
    }
  }

  /// Gives their sum as it was, over the mass.
  double normalise(Eigen::VectorXd& values) const {
    if (entries.empty()) return 1;
    double sum = 0;
    for (const std::size_t i : entries) sum += values[i];
    for (const std::size_t i : entries)
      values[i] = mass * (sum > 0 ? values[i] / sum : 1 / static_cast<double>(entries.size()));
    return sum / mass;
  }

  /// Turns a gradient by the normalised values into one by those that were `scale` times as large.
  void pull_back(double scale, const Eigen::VectorXd& values, Eigen::VectorXd& gradient) const {
    double mean = 0;
    for (const std::size_t i : entries) mean += gradient[i] * values[i] / mass;
    for (const std::size_t i : entries) gradient[i] = (gradient[i] - mean) / scale;
  }
};

}  // namespace stipple::detail
