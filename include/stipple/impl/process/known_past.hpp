#pragma once

#include <mutex>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/support/config.hpp>

namespace stipple::detail {

/// It stands for `weight` events that are nearly alike.
struct weighted_event : event {
  double weight = 1;
};

/// A history that many futures go on from, under one model or several. It refers to the sequence.
class known_past {
 public:
  known_past(const sequence& history) : history_{&history} {}
  /// With these in the place of its merged events.
  known_past(const sequence& history, std::vector<weighted_event> events)
      : history_{&history}, merged_{std::move(events)} {
    std::call_once(is_merged_, [] {});
  }

  [[nodiscard]] const sequence& history() const { return *history_; }

  /// Its events and any running past. Those of one type whose ages differ by under a twentieth, and
  /// whose marks are close, are merged. That moves a mean count by about 1e-4 of the history's part
  /// in it, and leaves a few hundred of each type however long the history is. Events with places
  /// stay apart.
  [[nodiscard]] const std::vector<weighted_event>& merged() const;

 private:
  const sequence* history_;
  mutable std::once_flag is_merged_;
  mutable std::vector<weighted_event> merged_;
};

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/process/known_past.ipp>
#endif
