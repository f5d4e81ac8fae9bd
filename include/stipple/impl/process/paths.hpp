#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include <stipple/impl/process/expected_count.hpp>
#include <stipple/process/cluster.hpp>
#include <stipple/process/direct.hpp>
#include <stipple/process/thinning.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// Calls task(path, random) for each path. Every path has its own stream of one drawn seed.
inline void for_each_path(std::size_t paths, std::size_t threads,
                          const progress_callback& on_progress, random_engine& random,
                          const std::function<void(std::size_t, random_engine&)>& task) {
  if (paths == 0) fail("paths must be at least 1, got 0");
  const std::uint64_t seed = random();
  const std::size_t batch = 1 + paths / 256;
  parallel_for((paths + batch - 1) / batch, threads,
               [&](std::size_t part) {
                 for (std::size_t path = part * batch; path < std::min(paths, (part + 1) * batch);
                      ++path) {
                   random_engine own{seed, path};
                   task(path, own);
                 }
               },
               on_progress, "simulating paths");
}

/// Refuses, before the work, paths that would hold too many events together.
class path_budget {
 public:
  /// A limit for one path that is above the usual one for all raises that too.
  path_budget(std::size_t paths, std::size_t max_events)
      : paths_{paths}, limit_{std::max(usual_limit, static_cast<double>(max_events))} {}

  /// Given a lower bound on the mean number of events in a path.
  void check(double least_mean) const {
    if (least_mean * static_cast<double>(paths_) > limit_)
      fail<limit_error>("the ", paths_, " paths are expected to hold over ", rounded(limit_),
                        " events in all; lower the paths (--paths) or the horizon, or raise the "
                        "limit on events (--max-events) above that");
  }

  /// Counts the first few paths that `for_each_path` will draw, and stops once they are past their
  /// share. draw(random, visit) gives the events of a path.
  template <class Draw>
  void try_first_paths(random_engine random, Draw draw) const {
    const std::size_t tried = std::min(most_tried, (paths_ + paths_by_try - 1) / paths_by_try);
    const std::uint64_t seed = random();
    double count = 0;
    for (std::size_t path = 0; path < tried && paths_ > 1; ++path) {
      random_engine own{seed, path};
      draw(own, [&](const event& /*next*/) { check(++count / static_cast<double>(tried)); });
    }
  }

 private:
  /// About a minute's work.
  static constexpr double usual_limit = 1e9;
  static constexpr std::size_t most_tried = 16;
  static constexpr std::size_t paths_by_try = 64;

  std::size_t paths_;
  double limit_;
};

template <process Process>
struct stepwise_simulator {
  using type = thinning<Process>;
};

template <direct_process Process>
struct stepwise_simulator<Process> {
  using type = direct<Process>;
};

using event_visitor = std::function<void(const event&)>;

/// So many events that are alike. The others fall anywhere between the first and `until`.
struct event_group {
  event first;
  std::size_t count = 1;
  double until = 0;
};

using count_visitor = std::function<void(const event_group&)>;

/// Draws many futures of one history, which must outlive it.
struct future_sampler {
  std::function<void(random_engine&, const event_visitor&)> draw;
  /// A lower bound on the mean count of a path, or 0.
  std::function<double()> least_mean;
  /// For counts in bins, which cost less than their events; or else empty.
  std::function<void(random_engine&, const count_visitor&)> draw_bins{};
  /// How many events of the past were gone through to make it.
  std::size_t setup_size = 0;
  /// Whether the events come with marks.
  bool marked = false;

  /// By whichever way costs least. Groups come in the order of their bins.
  template <std::invocable<const event_group&> Visit>
  void draw_groups(random_engine& random, Visit visit) const {
    if (draw_bins) return draw_bins(random, visit);
    draw(random, [&](const event& next) { visit(event_group{next, 1, next.time}); });
  }

  /// Before `for_each_path` with the same engine, which this leaves as it is.
  void check_budget(const path_budget& budget, const random_engine& random) const {
    budget.check(least_mean());
    budget.try_first_paths(random, [&](random_engine& own, const auto& visit) {
      draw_groups(own, [&](const event_group& next) { visit(next.first); });
    });
  }
};

/// Of a linear process that is made of clusters.
template <cluster_process Process>
future_sampler futures_by_clusters(const Process& model, const known_past& past,
                                   const interval& span, std::size_t limit) {
  const sequence* const history = &past.history();
  check_suits(model, *history);
  const auto hand_out = [](cluster<Process>& future, random_engine& random,
                           const event_visitor& visit) {
    while (const std::optional<event> next = future.next(random)) visit(*next);
  };
  using offspring_type = typename cluster<Process>::offspring_type;
  if constexpr (counts_offspring<offspring_type>) {
    const double oldest = span.end - history->beginning() +
                          (history->past() != nullptr ? history->past()->length : 0);
    const auto due = std::make_shared<const due_children<offspring_type>>(model.offspring(oldest),
                                                                          past.merged(), span);
    const auto draw = [=, blank = cluster<Process>{model, window{span.start, span.end}, limit}](
                          random_engine& random, const event_visitor& visit) {
      cluster<Process> future = blank;
      future.inherit(*due, random);
      hand_out(future, random, visit);
    };
    return {draw, {}, {}, past.merged().size()};
  } else {
    const auto draw = [=](random_engine& random, const event_visitor& visit) {
      cluster<Process> future{model, *history, span.end, random, limit};
      hand_out(future, random, visit);
    };
    return {draw, {}};
  }
}

/// The history without the events that a model no longer feels at its end.
template <process Process>
sequence still_felt(const Process& model, const sequence& history) {
  const double now = history.window().end();
  const double memory = memory_length(model, now - history.beginning());
  return memory < now - history.beginning()
             ? faded_past::left_out(history.scored_in({{now, now}}), memory)
             : history;
}

/// Each goes on from a copy of one state.
template <process Process>
future_sampler futures_by_steps(const Process& model, const sequence& history, const interval& span,
                                std::size_t limit) {
  const sequence felt = still_felt(model, history);
  const typename stepwise_simulator<Process>::type present{model, felt, span.end};
  const auto draw = [=](random_engine& random, const event_visitor& visit) {
    auto future = present;
    for (std::size_t count = 0; const std::optional<event> next = future.next(random); ++count) {
      if (count == limit) fail_at_event_limit(limit, next->time, span.end, is_explosive(model));
      if (count == events_that_show_pace)
        check_pace(count, (next->time - span.start) / (span.end - span.start), limit);
      visit(*next);
    }
  };
  return {draw, {}, {}, felt.size() - faded_past::first_felt(felt)};
}

/// The past is gone through once, here, so its length adds nothing to a path.
template <process Process>
future_sampler futures_of(const Process& model, const known_past& past, double end,
                          std::size_t max_events) {
  const sequence& history = past.history();
  const window open{history.window().end(), end};
  if constexpr (requires { model.futures_in_bins(history, open, max_events); }) {
    if (auto by_bins = model.futures_in_bins(history, open, max_events)) return *by_bins;
  }
  const interval span{open.start(), end};
  const std::size_t limit = event_limit(model, max_events);
  check_expected_count(model, span, limit);
  future_sampler result;
  if constexpr (cluster_process<Process>) {
    if (is_linear(model)) result = futures_by_clusters(model, past, span, limit);
  }
  if (!result.draw) result = futures_by_steps(model, history, span, limit);
  // An explosive model soon meets the limit for one path, whose message names that cause.
  result.least_mean = [=] { return is_explosive(model) ? 0 : least_expected_count(model, span); };
  return result;
}

}  // namespace stipple::detail
