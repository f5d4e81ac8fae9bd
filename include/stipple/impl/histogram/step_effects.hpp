#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/inference/histogram_options.hpp>

namespace stipple::detail {

inline step_effects no_effects(std::vector<double> edges, std::size_t types) {
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(types, types);
  const std::size_t bins = edges.size() - 1;
  return {std::move(edges), std::vector(bins, zero), zero, std::vector<double>(types)};
}

/// `heights` are by source and then bin.
inline void set_effects_on(std::size_t target, const double* heights, step_effects& effects) {
  for (Eigen::Index source = 0; source < effects.branching.rows(); ++source) {
    for (std::size_t k = 0; k < effects.heights.size(); ++k, ++heights) {
      effects.heights[k](source, target) = *heights;
      effects.branching(source, target) += *heights * (effects.edges[k + 1] - effects.edges[k]);
    }
  }
}

}  // namespace stipple::detail
