#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/parameter.hpp>

namespace stipple::detail {

/// The free entries of one simplex. An optimiser or a sampler moves them as any positive numbers,
/// and the model sees them scaled to what the fixed entries leave.
struct free_shares {
  std::vector<std::size_t> entries{};
  double mass = 1;

  /// Their sum over the mass.
  [[nodiscard]] double scale_in(const Eigen::VectorXd& values) const {
    double sum = 0;
    for (const std::size_t i : entries) sum += values[i];
    return sum / mass;
  }

  void normalise(Eigen::VectorXd& values) const {
    const double scale = scale_in(values);
    for (const std::size_t i : entries)
      values[i] = scale > 0 ? std::min(values[i] / scale, mass)
                            : mass / static_cast<double>(entries.size());
  }

  /// Turns a gradient by the normalised values into one by the `raw` ones.
  void pull_back(const Eigen::VectorXd& raw, Eigen::VectorXd& gradient) const {
    const double scale = scale_in(raw);
    double mean = 0;
    for (const std::size_t i : entries) mean += gradient[i] * raw[i] / (scale * mass);
    for (const std::size_t i : entries) gradient[i] = (gradient[i] - mean) / scale;
  }
};

/// Of each simplex that has any.
inline std::vector<free_shares> free_shares_in(const std::vector<model_parameter>& parameters,
                                               const std::vector<bool>& is_free,
                                               const Eigen::VectorXd& values) {
  std::vector<free_shares> result;
  for (const std::vector<std::size_t>& entries : simplexes_in(parameters)) {
    free_shares shares;
    for (const std::size_t i : entries) {
      if (is_free[i]) shares.entries.push_back(i);
      if (!is_free[i]) shares.mass -= values[i];
    }
    if (shares.mass < 1e-9) shares.mass = 0;
    if (!shares.entries.empty()) result.push_back(std::move(shares));
  }
  return result;
}

inline Eigen::VectorXd normalised(Eigen::VectorXd values,
                                  const std::vector<free_shares>& simplexes) {
  for (const free_shares& shares : simplexes) shares.normalise(values);
  return values;
}

}  // namespace stipple::detail
