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

inline bool is_blurred(const delay_law& law, const fit_task& task) {
  return task.data.resolution() > 0 && law.cdf(task.data.resolution()) > 0.3;
}

/// `may_be_cycle` says that there is branching over a constant baseline.
inline std::vector<std::string> branching_doubts(bool blurred, bool may_be_cycle,
                                                 const fit_task& task) {
  std::vector<std::string> doubts;
  if (blurred) {
    doubts.push_back(concat(
        "the kernel's time scale is near the resolution, ", rounded(task.data.resolution(), 4),
        ": spreading recovers the branching, but leaves the decay rate too low"));
  }
  const auto period =
      may_be_cycle && task.options.search ? plain_cycle(task.data, task.summary) : std::nullopt;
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
    const auto inside = access::triggering_of(model);
    const std::size_t types = inside->types();
    bool branches = false;
    bool blurred = false;
    for (std::size_t pair = 0; pair < types * types; ++pair) {
      if (std::abs(inside->ratios(pair)) < 0.05) continue;
      branches = true;
      blurred = blurred || is_blurred(inside->law(pair % types, pair / types), task);
    }
    return branching_doubts(
        blurred, branches && baseline_as<constant_baseline>(model.baseline()) != nullptr, task);
  }
};

}  // namespace stipple::detail
