#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include <stipple/numeric/newton.hpp>

namespace stipple::detail {

/// Newton's method for a problem of few variables whose curvature is dear. It starts from that of
/// `likeness`, a cheap problem of about the same shape, and corrects it by each step (BFGS).
inline ascent climb_roughly(box_problem problem, box_problem likeness, const Eigen::VectorXd& start, newton_options options) {
  ascent last;  // The latest evaluation that did not fall.
  std::optional<ascent> known;
  problem.objective = [&last, exact = problem.objective](const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
    const double value = exact(point, gradient);
    if (last.point.size() == 0 || value > last.value) last = {point, value, gradient};
    return value;
  };
  problem.curvature = [&](const Eigen::VectorXd& /*point*/) {
    if (!known) {
      likeness.block_sizes.clear();
      ascent own = *(known = last);
      likeness.objective(own.point, own.gradient);
      return known->curvature = curvature_at(likeness, own, options.threads);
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
  return newton{problem, options}.maximise(start);
}

}  // namespace stipple::detail
