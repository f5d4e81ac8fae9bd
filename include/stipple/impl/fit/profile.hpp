#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/fit/coordinates.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/numeric/newton.hpp>
#include <stipple/numeric/special.hpp>

namespace stipple::detail {

/// Where the likelihood, maximised over all other variables, has fallen by `quantile^2 / 2` from a
/// peak. The search begins at `guess` from the peak, and gives just that distance if the curvature
/// describes the peak.
inline double profile_limit(box_problem problem, const ascent& peak, Eigen::Index variable,
                            double guess, double quantile) {
  constexpr int most_steps = 8;
  constexpr double close_enough = 0.02;
  constexpr double longest_stride = 3;
  const double edge = guess > 0 ? problem.upper[variable] : problem.lower[variable];
  const double centre = peak.point[variable];
  const double room = std::abs(edge - centre);
  problem.blocks = {};
  Eigen::VectorXd point = peak.point;
  // The nearest distances on either side of the limit, each with the root of twice the fall.
  std::pair inside{0.0, 0.0};
  std::pair outside{infinity, infinity};
  double distance = std::min(std::abs(guess), room);
  for (int step = 0; step < most_steps; ++step) {
    problem.lower[variable] = problem.upper[variable] = centre + std::copysign(distance, guess);
    const ascent best = newton{problem, {.max_iterations = 30, .tolerance = 1e-3}}.maximise(point);
    const double root = std::isfinite(best.value)
                            ? std::sqrt(std::max(2 * (peak.value - best.value), 0.0))
                            : infinity;
    if (std::abs(root - quantile) < close_enough * quantile) break;
    if (root < quantile && distance == room) return edge;
    if (root < quantile) point = best.point;
    (root < quantile ? inside : outside) = {distance, root};
    const double share = std::isinf(outside.second)
                             ? 0.5
                             : (quantile - inside.second) / (outside.second - inside.second);
    distance = std::isinf(outside.first)
                   ? std::min(distance * std::min(quantile / root, longest_stride), room)
                   : std::lerp(inside.first, outside.first, share);
  }
  return distance == room ? edge : centre + std::copysign(distance, guess);
}

/// Puts profile intervals in the place of those from the curvature. With few events a peak is
/// skewed, and those cover too seldom.
inline void add_profile_intervals(const coordinates& variables, const box_problem& problem,
                                  const ascent& peak, fit_report& fit) {
  const double quantile = normal_quantile((1 + fit.level) / 2);
  for (std::size_t k = 0; k < variables.size(); ++k) {
    estimate& each = fit.estimates[variables.entry(k)];
    if (each.status != estimate_status::estimated) continue;
    const double reach = quantile * each.standard_error / (variables.logged(k) ? each.value : 1);
    const auto limit = [&](double guess) {
      const double found =
          profile_limit(problem, peak, static_cast<Eigen::Index>(k), guess, quantile);
      return variables.logged(k) ? std::exp(found) : found;
    };
    each.lower = limit(-reach);
    each.upper = limit(reach);
  }
}

}  // namespace stipple::detail
