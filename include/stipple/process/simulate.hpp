#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <stipple/process/cluster.hpp>
#include <stipple/process/direct.hpp>
#include <stipple/process/expected_count.hpp>
#include <stipple/process/thinning.hpp>
#include <stipple/support/progress.hpp>

namespace stipple {

/// `automatic` is `cluster` or `direct` where the model allows it.
enum class simulation_method { automatic, thinning, cluster, direct };

struct simulation_options {
  simulation_method method = simulation_method::automatic;
  /// Beyond this, `limit_error` is thrown. 0 means 200 million, or one million if the model is
  /// explosive.
  std::size_t max_events = 0;
  progress_callback on_progress{};
};

/// Simulated events, and for each the position of its parent or `no_parent`.
struct genealogy {
  sequence events;
  std::vector<std::ptrdiff_t> parents;
};

namespace detail {

template <process Process, class Simulator, std::invocable Visit>
sequence collect(const Process& model, Simulator& simulator, const window& span,
                 random_engine& random, const simulation_options& options, Visit after_each) {
  const std::size_t limit = event_limit(model, options.max_events);
  check_expected_count(model, {span.start(), span.end()}, limit);
  const column_set kept{model.type_count() > 1, uses_marks(model), uses_locations(model)};
  event_columns columns;
  while (const auto next = simulator.next(random)) {
    if (columns.times.size() == limit)
      fail_at_event_limit(limit, next->time, span.end(), is_explosive(model));
    kept.add(columns, *next);
    after_each();
    if (columns.times.size() % 16384 != 0) continue;
    const double done = (next->time - span.start()) / (span.end() - span.start());
    report(options.on_progress, "simulating", done);
    if (!cluster_process<Process> || !is_linear(model))
      check_pace(columns.times.size(), done, limit);
    if (columns.times.size() == columns.times.capacity()) {
      // Growing in one step to the likely size saves copies, and fresh pages for them.
      const auto room =
          static_cast<std::size_t>(std::clamp(1 + 1.1 / done, 2.0, 128.0)) * columns.times.size();
      columns.times.reserve(room);
      columns.types.reserve(kept.typed ? room : 0);
      columns.marks.reserve(kept.marked ? room : 0);
      for (std::vector<double>* place : {&columns.xs, &columns.ys})
        place->reserve(kept.located ? room : 0);
    }
  }
  return sequence{std::move(columns), span};
}

}  // namespace detail

/// One run from an empty past. Events in the gaps of the window are kept, as history.
template <process Process>
sequence simulate(const Process& model, const window& span, random_engine& random,
                  const simulation_options& options = {}) {
  if constexpr (cluster_process<Process>) {
    if (options.method == simulation_method::cluster ||
        (options.method == simulation_method::automatic && detail::is_linear(model))) {
      cluster<Process> simulator{model, span, options.max_events};
      return detail::collect(model, simulator, span, random, options, [] {});
    }
  } else if (options.method == simulation_method::cluster) {
    detail::fail("this model is not made of clusters; simulate it by thinning");
  }
  if constexpr (direct_process<Process>) {
    if (options.method != simulation_method::thinning) {
      direct<Process> simulator{model, span};
      return detail::collect(model, simulator, span, random, options, [] {});
    }
  } else if (options.method == simulation_method::direct) {
    detail::fail("only a model of durations can be simulated directly; use thinning or clusters");
  }
  thinning<Process> simulator{model, span};
  return detail::collect(model, simulator, span, random, options, [] {});
}

template <cluster_process Process>
genealogy simulate_with_parents(const Process& model, const window& span, random_engine& random,
                                const simulation_options& options = {}) {
  if (options.method == simulation_method::thinning)
    detail::fail("thinning cannot tell an event's parent");
  cluster<Process> simulator{model, span, options.max_events};
  std::vector<std::ptrdiff_t> parents;
  sequence run = detail::collect(model, simulator, span, random, options,
                                 [&] { parents.push_back(simulator.parent()); });
  return {std::move(run), std::move(parents)};
}

}  // namespace stipple
