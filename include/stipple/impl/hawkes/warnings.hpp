#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/hawkes/plain_cycle.hpp>
#include <stipple/inference/fit_task.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple::detail {

inline constexpr double noticeable_branching = 0.05;

/// Whether much of a kernel lies within the bin that the times were spread over.
inline bool is_blurred(const delay_law& law, const fit_task& task) {
  return !task.data.in_bins() && task.data.resolution() > 0 &&
         law.cdf(task.data.resolution()) > 0.3;
}

/// `may_be_cycle` says that there is branching over a constant baseline.
inline std::vector<std::string> branching_warnings(bool blurred, bool may_be_cycle,
                                                   const fit_task& task) {
  std::vector<std::string> found;
  if (blurred) {
    found.push_back(concat(
        "the kernel's time scale is near the resolution, ", rounded(task.data.resolution(), 4),
        ": spreading recovers the branching, but leaves the decay rate too low"));
  }
  const auto period = may_be_cycle && task.options.search && !task.data.in_bins()
                          ? plain_cycle(task.data, task.summary)
                          : std::nullopt;
  if (period) {
    found.push_back(
        concat("the events have a cycle with a period of about ", rounded(*period, 2),
               ", and the branching may be that cycle: fit a periodic baseline (--baseline)"));
  }
  return found;
}

inline std::vector<std::string> hawkes_warnings(const any_hawkes& model, const fit_task& task) {
  const triggering& inside = *model.triggering();
  const std::size_t types = inside.types();
  bool branches = false;
  bool blurred = false;
  for (std::size_t pair = 0; pair < types * types; ++pair) {
    if (std::abs(inside.ratios(pair)) < noticeable_branching) continue;
    branches = true;
    blurred = blurred || is_blurred(inside.law(pair % types, pair / types), task);
  }
  return branching_warnings(
      blurred, branches && model.baseline().get_if<constant_baseline>() != nullptr, task);
}

}  // namespace stipple::detail
