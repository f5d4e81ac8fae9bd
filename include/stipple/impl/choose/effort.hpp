#pragma once

#include <algorithm>
#include <cstddef>

#include <stipple/core/summary.hpp>
#include <stipple/impl/choose/trial.hpp>

namespace stipple::detail {

// Effort is counted by a formula, and not by the clock, so that the choice is the same on every
// machine. Its unit is about a second on one core.

/// What a whole search may take. Only records with much structure come near it.
inline double effort_allowed(const data_summary& data) {
  const auto count = static_cast<double>(data.tallies);
  return 8 + 3e-4 * std::min(count, 50'000.0) +
         2e-5 * count * (1 + static_cast<double>(data.counts.size()) / 10);
}

/// Of one likelihood with its gradient.
inline double effort_of_pass(const trial_plan& plan, const events& data,
                             const data_summary& summary, bool marked) {
  const auto count = static_cast<double>(summary.tallies);
  const auto types = static_cast<double>(data.type_count());
  // In nanoseconds, for each event.
  double reading = 15 + 2 * types;
  if (!plan.triggers() || plan.running || marked || plan.kernel != "exponential")
    reading = 150 + 25 * types;
  if (plan.kernel == "gamma" || plan.kernel == "lomax" || plan.kernel == "dead_time" ||
      plan.kernel.ends_with("omori"))
    reading = 500 + 100 * types;
  if (data.in_bins()) reading = std::max(reading, 150.0) + 10 * types * types;
  double total = reading * (plan.running ? 80 : 40) * static_cast<double>(data.sequences().size());
  const double pieces =
      static_cast<double>(data.sequences().size()) + (plan.closed.empty() ? 0 : count / 50);
  for (const rate_shape& each : plan.form.shapes) {
    reading += each.factor.stepwise() ? 70 : 200;
    total += pieces * types * (each.factor.stepwise() ? 2000 : 30'000);
  }
  return 1e-9 * (total + reading * count);
}

/// Of a usual fit. Its curvature takes a pass for each parameter of one type, and for each that all
/// share.
inline double effort_of(const trial_plan& plan, const events& data, const data_summary& summary,
                        bool marked) {
  constexpr double usual_curvatures = 8;
  const auto types = static_cast<double>(data.type_count());
  double columns = plan.triggers() ? types + 4 : 1;
  for (const rate_shape& each : plan.form.shapes)
    columns += (each.parameters - static_cast<double>(each.searched)) / (each.by_type ? types : 1);
  // In bins, each parameter of a few types takes a pass of its own.
  constexpr double most_coupled = 8;
  if (data.in_bins() && types <= most_coupled) columns *= types;
  return effort_of_pass(plan, data, summary, marked) * usual_curvatures * columns;
}

}  // namespace stipple::detail
