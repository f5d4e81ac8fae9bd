#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/process/simulate_runs.hpp>

namespace stipple {

STIPPLE_INLINE events simulate_runs(const any_process& model, const window& span,
                                    const runs_options& options) {
  constexpr double most_events = 2e8;
  const double least = static_cast<double>(options.runs) *
                       model.erased().least_expected_count({span.start(), span.end()});
  if (options.runs > 1 && options.each.max_events == 0 && least > most_events)
    detail::fail<limit_error>("the runs are expected to give over ", text::rounded(least, 2),
                              " events in all, past the limit of 200 million; see --max-events");
  simulation_options each = options.each;
  if (options.runs > 1) each.on_progress = {};
  std::vector<sequence> runs(options.runs, sequence{event_columns{}, span});
  detail::parallel_for(
      options.runs, options.threads,
      [&](std::size_t run) {
        random_engine random{options.seed, run};
        runs[run] = simulate(model, span, random, each);
      },
      options.each.on_progress, "simulating");
  return {std::move(runs), model.type_names()};
}

}  // namespace stipple
