#pragma once

#include <algorithm>
#include <cmath>

#include <stipple/analysis/forecast.hpp>

namespace stipple::detail {

/// Integrates the chance that nothing has happened yet, in steps over which the compensator grows
/// by little. Within a step the intensities are taken as steady, so it needs no smoothness.
inline next_outlook next_by_quadrature(const any_process& model, const sequence& history,
                                       double horizon) {
  constexpr double finest_rise = 0.004;
  constexpr double step_growth = 1.05;
  constexpr double negligible = 1e-9;
  // A wait of so many horizons, or mean gaps, counts as endless.
  constexpr double longest = 1000;
  const std::size_t types = model.type_count();
  const double start = history.window().end();
  const double gap = (start - history.beginning()) / static_cast<double>(history.size() + 1);
  const double end = start + longest * std::max(horizon, gap);
  any_state state = state_after(model, still_felt(model, history), end);
  state.advance(start);
  std::vector<double> passed(types);
  for (std::size_t type = 0; type < types; ++type) passed[type] = state.compensator(type);
  std::vector<double> rises(types);
  next_outlook next{std::vector<double>(types), 0};
  double survival = 1;
  const double least_step = 1e-13 * std::max(std::abs(start), horizon);
  for (double step = 1e-3 * (gap > 0 ? std::min(gap, horizon) : horizon);
       survival > negligible && state.time() < end;) {
    any_state moved = state;
    moved.advance(std::min(later_by(state.time(), step), end));
    for (std::size_t type = 0; type < types; ++type)
      rises[type] = std::max(moved.compensator(type) - passed[type], 0.0);
    const double rise = sum_of(rises);
    const double allowed = finest_rise / std::cbrt(survival);
    if (rise > 2 * allowed && step > least_step) {
      step /= 4;
      continue;
    }
    const double mean_survival = survival * (rise > 0 ? -std::expm1(-rise) / rise : 1);
    add_scaled(next.type_chances.data(), mean_survival, rises.data(), types);
    add_scaled(passed.data(), 1, rises.data(), types);
    next.mean_wait += mean_survival * (moved.time() - state.time());
    survival *= std::exp(-rise);
    step *= rise < allowed ? step_growth : 1 / step_growth;
    state = std::move(moved);
  }
  for (double& chance : next.type_chances) chance /= survival < 1 ? 1 - survival : 1;
  if (survival > negligible) next.mean_wait = infinity;
  return next;
}

}  // namespace stipple::detail
