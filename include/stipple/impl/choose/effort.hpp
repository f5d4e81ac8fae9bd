#pragma once

#include <algorithm>
#include <cstddef>

#include <stipple/impl/choose/trial.hpp>

namespace stipple::detail {

// Effort is counted by a formula, and not by the clock, so that the choice is the same on every
// machine. Its unit is about a second on one core.

/// What a whole search may take. Only records with much structure come near it.
inline double effort_allowed(const events& data) {
  const auto count = static_cast<double>(data.scored_count());
  return 8 + 3e-4 * std::min(count, 50'000.0) +
         2e-5 * count * (1 + static_cast<double>(data.type_count()) / 10);
}

/// Of one likelihood with its gradient.
inline double effort_of_pass(const trial_plan& plan, const events& data, bool marked) {
  const auto types = static_cast<double>(data.type_count());
  // In nanoseconds, for each event.
  double reading = 15 + 2 * types;
  if (!plan.triggers() || plan.running || marked || plan.kernel != "exponential")
    reading = 150 + 25 * types;
  if (plan.kernel == "gamma" || plan.kernel == "lomax" || plan.kernel == "omori")
    reading = 500 + 100 * types;
  double total = reading * (plan.running ? 80 : 40) * static_cast<double>(data.sequences().size());
  const double pieces = static_cast<double>(data.sequences().size()) +
                        (plan.closed.empty() ? 0 : static_cast<double>(data.scored_count()) / 50);
  for (const rate_shape& each : plan.form.shapes) {
    reading += each.factor.stepwise() ? 70 : 200;
    total += pieces * types * (each.factor.stepwise() ? 2000 : 30'000);
  }
  return 1e-9 * (total + reading * static_cast<double>(data.scored_count()));
}

/// Of a usual fit. Its curvature takes a pass for each parameter of one type, and for each that all
/// share.
inline double effort_of(const trial_plan& plan, const events& data, bool marked) {
  constexpr double usual_curvatures = 8;
  const auto types = static_cast<double>(data.type_count());
  double columns = plan.triggers() ? types + 4 : 1;
  for (const rate_shape& each : plan.form.shapes)
    columns += (each.parameters - static_cast<double>(each.searched)) / (each.by_type ? types : 1);
  return effort_of_pass(plan, data, marked) * usual_curvatures * columns;
}

}  // namespace stipple::detail
