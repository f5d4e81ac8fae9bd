#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/process/expected_count.hpp>
#include <stipple/process/cluster.hpp>
#include <stipple/process/direct.hpp>
#include <stipple/process/thinning.hpp>
#include <stipple/support/progress.hpp>

namespace stipple {

/// How a run is drawn.
enum class simulation_method {
  automatic,  ///< Clusters or direct draws where possible; quicker still for one exponential.
  thinning,   ///< For any process; see `stipple::thinning`.
  cluster,    ///< For a linear Hawkes model; see `stipple::cluster`.
  direct      ///< For a model of durations; see `stipple::direct`.
};

/// For `stipple::simulate` and its kin.
struct simulation_options {
  simulation_method method = simulation_method::automatic;  ///< It must suit the model.
  /// Beyond this, `limit_error` is thrown. 0 means 200 million, or one million if the model is
  /// explosive.
  std::size_t max_events = 0;
  progress_callback on_progress{};  ///< If it returns false, `cancelled` is thrown.
};

/// Simulated events, and for each the position of its parent or `no_parent`.
struct genealogy {
  sequence events;                      ///< In time order.
  std::vector<std::ptrdiff_t> parents;  ///< One for each event.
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

/// Calls `use` with the simulator that the method asks for.
template <process Process, class Use>
auto with_simulator(const Process& model, const window& span, simulation_method method,
                    [[maybe_unused]] std::size_t max_events, Use use) {
  if constexpr (cluster_process<Process>) {
    if (method == simulation_method::cluster ||
        (method == simulation_method::automatic && is_linear(model)))
      return use(cluster<Process>{model, span, max_events});
  } else if (method == simulation_method::cluster) {
    fail("this model is not made of clusters; simulate it by thinning");
  }
  if constexpr (direct_process<Process>) {
    if (method != simulation_method::thinning) return use(direct<Process>{model, span});
  } else if (method == simulation_method::direct) {
    fail("only a model of durations can be simulated directly; use thinning or clusters");
  }
  return use(thinning<Process>{model, span});
}

/// Hands `visit` the times in batches, if the model has a simulator for that. It says whether.
template <class Process, class Visit>
bool simulate_quickly([[maybe_unused]] const Process& model, [[maybe_unused]] const window& span,
                      [[maybe_unused]] random_engine& random,
                      [[maybe_unused]] const simulation_options& options,
                      [[maybe_unused]] std::size_t limit, [[maybe_unused]] Visit visit) {
  if constexpr (requires { model.quick_run(span); }) {
    auto run =
        options.method == simulation_method::automatic ? model.quick_run(span) : std::nullopt;
    if (!run) return false;
    constexpr std::size_t batches_by_report = 64;
    std::size_t count = 0;
    for (std::size_t batches = 1;; ++batches) {
      const std::span<const double> times = run->next_times(random);
      if (times.empty()) return true;
      count += times.size();
      if (count > limit) fail_at_event_limit(limit, times[0], span.end(), false);
      visit(times);
      if (batches % batches_by_report == 0)
        report(options.on_progress, "simulating",
               (times[0] - span.start()) / (span.end() - span.start()));
    }
  }
  return false;
}

template <class Process>
sequence simulated(const Process& model, const window& span, random_engine& random,
                   const simulation_options& options) {
  if constexpr (requires { model.dispersion(); }) {
    if (!model.dispersion().is_none())
      fail("a model with dispersion is one of counts in bins; use simulate_counts");
  }
  std::vector<double> all;
  const std::size_t limit = event_limit(model, options.max_events);
  const auto keep = [&](std::span<const double> times) {
    if (all.empty()) {
      check_expected_count(model, {span.start(), span.end()}, limit);
      // That bound leaves out the last tenth of the span.
      constexpr double spare = 1.15;
      all.reserve(static_cast<std::size_t>(
          spare * least_expected_count(model, {span.start(), span.end()})));
    }
    all.insert(all.end(), times.begin(), times.end());
  };
  if (simulate_quickly(model, span, random, options, limit, keep))
    return sequence{event_columns{.times = std::move(all)}, span};
  return with_simulator(model, span, options.method, options.max_events, [&](auto simulator) {
    return collect(model, simulator, span, random, options, [] {});
  });
}

#define STIPPLE_SIMULATE_ELSEWHERE(MODEL) \
  STIPPLE_COMPILED_ELSEWHERE(             \
      sequence simulated(const MODEL&, const window&, random_engine&, const simulation_options&))
STIPPLE_FOR_EACH_FAMILY(STIPPLE_SIMULATE_ELSEWHERE)
#undef STIPPLE_SIMULATE_ELSEWHERE

}  // namespace detail

/// One run from an empty past. Events in the gaps of the window are kept, as history. Throws
/// `limit_error` beyond `max_events`, and `argument_error` for a method that does not suit the
/// model, or a model with dispersion.
template <process Process>
sequence simulate(const Process& model, const window& span, random_engine& random,
                  const simulation_options& options = {}) {
  if constexpr (std::same_as<Process, any_process>) {
    return model.erased().simulate(span, random, options);
  } else {
    return detail::simulated<detail::kept_as<Process>>(model, span, random, options);
  }
}

/// Hands the events that `simulate` would give to `visit`, and keeps none. It gives their number.
/// Without `max_events`, only an explosive model has a limit. Throws `limit_error` beyond it.
template <process Process, std::invocable<const event&> Visit>
std::size_t simulate_into(const Process& model, const window& span, random_engine& random,
                          Visit visit, const simulation_options& options = {}) {
  const std::size_t limit = options.max_events > 0 || detail::is_explosive(model)
                                ? detail::event_limit(model, options.max_events)
                                : std::size_t{1} << 48U;
  std::size_t count = 0;
  const auto hand_over = [&](std::span<const double> times) {
    for (const double time : times) visit(event{time});
    count += times.size();
  };
  if (detail::simulate_quickly(model, span, random, options, limit, hand_over)) return count;
  return detail::with_simulator(model, span, options.method, limit, [&](auto simulator) {
    while (const std::optional<event> next = simulator.next(random)) {
      if (count == limit)
        detail::fail_at_event_limit(limit, next->time, span.end(), detail::is_explosive(model));
      visit(*next);
      if (++count % 16384 == 0)
        detail::report(options.on_progress, "simulating",
                       (next->time - span.start()) / (span.end() - span.start()));
    }
    return count;
  });
}

/// One run by clusters, with who triggered whom. Throws `argument_error` for thinning or a model
/// that is not linear, and `limit_error` beyond `max_events`.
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
