#pragma once

#include <cstdint>

#include <stipple/core/sequence.hpp>

namespace stipple::detail {

/// The time or the bin of a sequence's first or last event, which must exist.
inline interval place_of_end(const sequence& run, bool last) {
  if (run.bins() == nullptr)
    return last ? interval{run.times().back(), run.times().back()}
                : interval{run.times()[0], run.times()[0]};
  const std::int64_t bin = last ? run.bins()->cells().back().bin : run.bins()->cells()[0].bin;
  return {run.bins()->grid().edge(bin), run.bins()->grid().edge(bin + 1)};
}

/// An event in the first bin says nothing of a window that was given.
inline bool starts_with_event(const sequence& run) {
  return run.size() > 0 && (run.bins() == nullptr || run.window_assumed()) &&
         place_of_end(run, false).start == run.window().start();
}

inline bool ends_with_event(const sequence& run) {
  return run.size() > 0 && (run.bins() == nullptr || run.window_assumed()) &&
         place_of_end(run, true).end == run.window().end();
}

}  // namespace stipple::detail
