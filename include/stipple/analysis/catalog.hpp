#pragma once

#include <cstddef>
#include <ostream>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/support/config.hpp>

namespace stipple {

/// The magnitudes of a catalogue of earthquakes.
struct catalog_summary {
  /// The least magnitude from which no event is missing.
  double completeness = 0;
  /// Of the events from that magnitude on.
  double b_value = 0;
  double b_value_error = 0;        ///< Its standard error.
  std::size_t complete_count = 0;  ///< The number of those events.
  /// To which the magnitudes are rounded, or 0.
  double bin_width = 0;
  /// False if the b-value settles at no magnitude. The completeness is then a guess: 0.2 above the
  /// commonest magnitude.
  bool is_stable = false;
  /// All of them, in ascending order.
  std::vector<double> magnitudes{};
};

/// Of the events up to the ends of their windows. The completeness is the least magnitude, from the
/// commonest on, whose b-value agrees with its mean over the next half magnitude (Woessner and
/// Wiemer 2005). Throws `data_error` if there are no marks, or too few that differ.
[[nodiscard]] catalog_summary summarise_catalog(const events& data);

/// The range, the completeness and the b-value, in words.
std::ostream& operator<<(std::ostream& out, const catalog_summary& found);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/quakes/catalog.ipp>
#endif
