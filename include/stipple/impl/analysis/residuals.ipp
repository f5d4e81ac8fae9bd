#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/residuals.hpp>

namespace stipple {

STIPPLE_INLINE std::vector<double> residuals(const any_process& model, const events& data) {
  if (const any_hawkes* const binned = detail::by_bins(model, data))
    return detail::residuals_of(fit_by_bin(*binned, data, false));
  detail::check_suits(model, data);
  std::vector<double> gaps;
  gaps.reserve(data.scored_count());
  std::vector<double> last(model.type_count());
  for (const sequence& run : data.sequences()) {
    auto state = model.start(detail::plan_for(run));
    detail::walk(state, run, [&](const event& scored) {
      const double now = state.compensator(scored.type);
      gaps.push_back(std::max(now - std::exchange(last[scored.type], now), 0.0));
    });
    for (std::size_t type = 0; type < last.size(); ++type) last[type] -= state.compensator(type);
  }
  return gaps;
}

STIPPLE_INLINE std::vector<double> compensator(const any_process& model, const events& data) {
  if (const any_hawkes* const binned = detail::by_bins(model, data))
    return detail::expected_counts(*binned, data);
  detail::check_suits(model, data);
  std::vector<double> totals(model.type_count());
  for (const sequence& run : data.sequences()) {
    auto state = detail::state_after(model, run, run.window().end());
    for (std::size_t type = 0; type < totals.size(); ++type)
      totals[type] += state.compensator(type);
  }
  return totals;
}

}  // namespace stipple
