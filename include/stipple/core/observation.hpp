#pragma once

#include <optional>

#include <stipple/core/events.hpp>
#include <stipple/support/config.hpp>

namespace stipple {

/// How sequences were observed, as far as their windows do not say.
struct observation {
  /// All were observed from the earliest event of any, and not each from its own first.
  bool shared_start = false;
  /// All were observed up to the latest event of any, and not each to its own last.
  bool shared_end = false;
  /// A sequence is there because of its first event, as a cascade is. That event is history.
  bool from_first = false;
  /// Nothing if the process began with the record. Its marks are taken from the events.
  std::optional<running_past> past{};
  /// Counts in bins are turned into events at random times; see `sequence::spread`.
  bool spread = false;
  bool keep_ties = false;  ///< With `spread`, the events of one bin share their time.

  /// Compares all fields.
  bool operator==(const observation&) const = default;
};

/// The events as they were observed. Only an end of a window that lies on the sequence's first or
/// last event is moved.
events observed_as(const events& data, const observation& seen);

/// A past at the mean rates of the events, a hundred times as long as the longest record. High
/// counts in bins show their level at once, and so the rates are then those of the first bins.
running_past steady_past(const events& data);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/choose/observation.ipp>
#endif
