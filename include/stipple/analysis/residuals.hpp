#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/process/walk.hpp>

namespace stipple {

/// Time-rescaled gaps, one for each scored event, in time order: the compensator of the event's
/// type since that type's last scored event. Under the true model they are independent and
/// exponential with mean 1.
///
/// What is left at the end of one sequence goes into the first gap of the next. Dropping it would
/// favour short gaps, and many short sequences would then fail the test of a true model.
template <process Process>
std::vector<double> residuals(const Process& model, const events& data) {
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

/// The integral of each type's intensity over the windows: the count that the model expects.
template <process Process>
std::vector<double> compensator(const Process& model, const events& data) {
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
