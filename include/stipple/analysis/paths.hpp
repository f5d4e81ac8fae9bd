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
