#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include <stipple/impl/moments/renewal.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/numeric/piecewise_polynomial.hpp>

namespace stipple::detail {

/// Sums a quantity over the clusters that begin between a state's time and `horizon` later. Their
/// roots come at the intensity that the state has if no event follows; `of_cluster` gives the
/// quantity by root type and age. `past_children` is the mean number of children that the state's
/// events have at all delays.
inline Eigen::VectorXd sum_over_clusters(const any_baseline& background, any_state state,
                                         double horizon, const piecewise_polynomial& of_cluster,
                                         double past_children) {
  constexpr int most_unresolved = 1'000'000;
  // A compensator is all children less those still to come, and so has the rounding of the first.
  const double rounding = 1e-14 * past_children;
  int unresolved = 0;
  const std::size_t types = background.type_count();
  const Eigen::Index height = of_cluster.panels[0].rows() / types;
  const double start = state.time();
  state.advance(start);
  Eigen::VectorXd total = Eigen::VectorXd::Zero(height);
  auto next_edge = of_cluster.edges.rbegin();
  // Times are counted from the start, and cannot be finer than the clock.
  const double finest = std::max(1e-3 * of_cluster.edges[1], 1e-14 * (std::abs(start) + horizon));
  for (double from = 0, width = finest; from < horizon;) {
    while (horizon - *next_edge <= from) ++next_edge;
    double to = std::min(from + width, horizon - *next_edge);
    for (std::size_t type = 0; type < types; ++type) {
      to =
          std::min(to, std::max(background.bound(type, start + from).until - start, from + finest));
    }
    to = std::min(to, horizon);

    any_state trial = state;
    Eigen::MatrixXd parts = Eigen::MatrixXd::Zero(height, types);
    Eigen::VectorXd roots = Eigen::VectorXd::Zero(types);
    gauss_rule::get().for_each_node(from, to, [&](double time, double weight) {
      trial.advance(start + time);
      const Eigen::VectorXd values = of_cluster(horizon - time);
      for (std::size_t type = 0; type < types; ++type) {
        roots[type] += weight * trial.intensity(type);
        parts.col(type) += weight * trial.intensity(type) * values.segment(type * height, height);
      }
    });
    trial.advance(start + to);

    // The compensator is exact. It shows whether the rule has seen all roots, and adds those that
    // come too soon after an event for any rule.
    Eigen::VectorXd missed(types);
    for (std::size_t type = 0; type < types; ++type)
      missed[type] = trial.compensator(type) - state.compensator(type) - roots[type];
    const double noise = rounding + 1e-12 * (1 + total_compensator(trial, types)) +
                         1e-15 * std::abs(start + to) * roots.sum() / (to - from);
    const double all_missed = missed.cwiseAbs().sum();
    if (all_missed <= rounding) missed.setZero();
    const bool resolved = !(all_missed > 1e-9 * roots.sum() + noise);
    if (!resolved && width <= finest && ++unresolved > most_unresolved)
      fail<limit_error>(
          "the moments cannot be resolved: the intensity after the history is lost in rounding");
    if (!resolved && width > finest) {
      width = std::min(width, to - from) / 2;
      continue;
    }
    const Eigen::VectorXd middle = of_cluster(horizon - (from + to) / 2);
    for (std::size_t type = 0; type < types; ++type)
      total += parts.col(type) + missed[type] * middle.segment(type * height, height);
    state = std::move(trial);
    from = to;
    width = std::max(std::min(2 * width, to), finest);
  }
  return checked_moments(std::move(total));
}

}  // namespace stipple::detail
