#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include <stipple/process/cluster.hpp>
#include <stipple/process/direct.hpp>
#include <stipple/process/expected_count.hpp>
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

/// Draws many futures of one history, which must outlive it.
///
/// Thinning goes on from a copy of one state, so the history's length costs nothing. Clusters go
/// through the history for every path, but need no bound and are quicker for each new event. In
/// space, thinning has to go through the history too.
template <process Process>
class future_sampler {
 public:
  future_sampler(const Process& model, const sequence& history, double end, std::size_t max_events)
      : model_{model},
        history_{&history},
        present_{model, history, end},
        end_{end},
        limit_{event_limit(model, max_events)} {
    check_expected_count(model, {history.window().end(), end}, limit_);
  }

  /// Before `for_each_path` with the same engine, which this leaves as it is.
  void check_budget(const path_budget& budget, const random_engine& random) const {
    // An explosive model soon meets the limit for one path, whose message names that cause.
    if (!is_explosive(model_))
      budget.check(least_expected_count(model_, {history_->window().end(), end_}));
    budget.try_first_paths(random,
                           [&](random_engine& own, const auto& visit) { draw(own, visit); });
  }

  template <std::invocable<const event&> Visit>
  void draw(random_engine& random, Visit visit) const {
    if constexpr (cluster_process<Process>) {
      if ((history_->size() <= 5000 || uses_locations(model_)) && is_linear(model_)) {
        cluster<Process> future{model_, *history_, end_, random, limit_};
        while (const std::optional<event> next = future.next(random)) visit(*next);
        return;
      }
    }
    auto future = present_;
    for (std::size_t count = 0; const std::optional<event> next = future.next(random); ++count) {
      if (count == limit_) fail_at_event_limit(limit_, next->time, end_, is_explosive(model_));
      if (count == 200'000 && (!cluster_process<Process> || !is_linear(model_)))
        check_pace(count,
                   (next->time - history_->window().end()) / (end_ - history_->window().end()),
                   limit_);
      visit(*next);
    }
  }

 private:
  Process model_;
  const sequence* history_;
  typename stepwise_simulator<Process>::type present_;
  double end_;
  std::size_t limit_;
};

}  // namespace stipple::detail
