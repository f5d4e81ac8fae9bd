#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <string_view>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

#include <stipple/support/progress.hpp>

namespace stipple::detail {

/// 0 means every core that the process may run on.
inline std::size_t thread_count(std::size_t asked) {
  if (asked > 0) return asked;
#ifdef __linux__
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    return CPU_COUNT(&allowed);
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

/// The threads that a loop may use, if it runs inside a task of another; or else 0.
inline thread_local std::size_t thread_allowance = 0;

/// Runs task(0) to task(count - 1) on `threads` threads, or on every core for 0. Tasks write to
/// their own slots, so results do not depend on the thread count; nor does the exception, which is
/// that of the first task to fail in index order. Loops inside the tasks share the spare threads.
inline void parallel_for(std::size_t count, std::size_t threads,
                         const std::function<void(std::size_t)>& task,
                         const progress_callback& on_progress = {}, std::string_view stage = {}) {
  threads = thread_count(threads);
  if (thread_allowance > 0) threads = std::min(threads, thread_allowance);
  const std::size_t used = std::clamp<std::size_t>(count, 1, threads);

  std::atomic<std::size_t> next{0};
  std::mutex guard;
  std::exception_ptr failure;
  std::size_t failed_at = count;
  std::size_t done = 0;

  const auto work = [&] {
    const std::size_t before =
        std::exchange(thread_allowance, used > 1 ? threads / used : thread_allowance);
    for (std::size_t index = next++; index < count; index = next++) {
      try {
        task(index);
        const std::scoped_lock lock{guard};
        report(on_progress, stage, static_cast<double>(++done) / static_cast<double>(count));
      } catch (...) {
        const std::scoped_lock lock{guard};
        if (index < failed_at) failure = std::current_exception();
        failed_at = std::min(failed_at, index);
        next = count;
      }
    }
    thread_allowance = before;
  };
  std::vector<std::thread> helpers;
  helpers.reserve(used - 1);
  try {
    while (helpers.size() + 1 < used) helpers.emplace_back(work);
  } catch (const std::system_error&) {
    // The threads that did start do all the work.
  }
  work();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace stipple::detail
