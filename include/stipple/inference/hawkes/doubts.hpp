#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/inference/fit_task.hpp>
#include <stipple/inference/fit_warnings.hpp>
#include <stipple/inference/hawkes/plain_cycle.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple::detail {

inline std::vector<std::string> doubts_about(const triggering& model, bool constant_baseline,
                                             const fit_task& task) {
  bool branches = false;
  bool blurred = false;
  const double resolution = task.data.resolution();
  for (std::size_t pair = 0; pair < model.types() * model.types(); ++pair) {
    if (std::abs(model.ratios(pair)) < 0.05) continue;
    branches = true;
    const delay_law& law = model.law(pair % model.types(), pair / model.types());
    blurred = blurred || (resolution > 0 && law.cdf(resolution) > 0.3);
  }
  std::vector<std::string> doubts;
  if (blurred) {
    doubts.push_back(
        concat("the kernel's time scale is near the resolution, ", rounded(resolution, 4),
               ": spreading recovers the branching, but leaves the decay rate too low"));
  }
  const auto period = branches && constant_baseline && task.options.search
                          ? plain_cycle(task.data, task.summary)
                          : std::nullopt;
  if (period) {
    doubts.push_back(
        concat("the events have a cycle with a period of about ", rounded(*period, 2),
               ", and the branching may be that cycle: fit a periodic baseline (--baseline)"));
  }
  return doubts;
}

template <hawkes_process Process>
struct family_doubts<Process> {
  static std::vector<std::string> of(const Process& model, const fit_task& task) {
    return doubts_about(*access::triggering_of(model),
                        baseline_as<constant_baseline>(model.baseline()) != nullptr, task);
  }
};

}  // namespace stipple::detail
