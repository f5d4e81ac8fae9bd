#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include <stipple/numeric/newton.hpp>

namespace stipple::detail {

/// Where `likeness`, a cheap problem of about the same shape, has its peak; or the start, if that
/// peak lies elsewhere and suits the real problem less. Its curvature is the likeness's.
inline ascent start_by_likeness(const box_problem& problem, box_problem likeness,
                                const Eigen::VectorXd& start, std::size_t threads) {
  constexpr double near = 0.5;
  likeness.block_sizes.clear();
  ascent peak =
      newton{likeness, {.max_iterations = 20, .tolerance = 1, .threads = threads}}.maximise(start);
  if (!peak.converged) return {};
  bool is_near = true;
  for (Eigen::Index i = 0; i < start.size(); ++i)
    is_near = is_near && std::abs(peak.point[i] - start[i]) < near * problem.typical[i];
  if (!is_near &&
      !(problem.objective(peak.point, peak.gradient) > problem.objective(start, peak.gradient)))
    peak.point = start;
  return peak;
}

/// Newton's method for a problem of few variables whose curvature is dear. It starts from that of
/// the likeness, and corrects it by each step (BFGS). The result is a start for the exact method.
inline ascent climb_roughly(box_problem problem, const box_problem& likeness,
                            const Eigen::VectorXd& start, newton_options options) {
  const ascent first = start_by_likeness(problem, likeness, start, options.threads);
  if (!first.converged) return newton{problem, options}.evaluated(start);
  ascent last;  // The latest evaluation that did not fall.
  std::optional<ascent> known;
  problem.objective = [&last, exact = problem.objective](const Eigen::VectorXd& point,
                                                         Eigen::VectorXd& gradient) {
    const double value = exact(point, gradient);
    if (last.point.size() == 0 || value > last.value) last = {point, value, gradient};
    return value;
  };
  problem.curvature = [&](const Eigen::VectorXd& /*point*/) {
    if (!known) {
      known = last;
      return known->curvature = first.curvature;
    }
    const auto size = static_cast<std::size_t>(start.size());
    const Eigen::VectorXd move = last.point - std::exchange(known->point, last.point);
    const Eigen::VectorXd fall = std::exchange(known->gradient, last.gradient) - last.gradient;
    const Eigen::VectorXd expected = known->curvature.times(move);
    const double seen = dot(move.data(), fall.data(), size);
    const double assumed = dot(move.data(), expected.data(), size);
    for (Eigen::Index k = 0; k < start.size() && seen > 0 && assumed > 0; ++k) {
      add_scaled(&known->curvature.border(0, k), fall[k] / seen, fall.data(), size);
      add_scaled(&known->curvature.border(0, k), -expected[k] / assumed, expected.data(), size);
    }
    return known->curvature;
  };
  options.last_step = false;
  options.keeps_curvature = false;
  return newton{problem, options}.maximise(first.point);
}

}  // namespace stipple::detail
