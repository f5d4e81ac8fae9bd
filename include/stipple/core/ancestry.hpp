#pragma once

#include <cstddef>
#include <vector>

namespace stipple {

/// The parent of a background event.
inline constexpr std::ptrdiff_t no_parent = -1;
/// That of a child of the history.
inline constexpr std::ptrdiff_t earlier_parent = -2;

/// An event that may have triggered another.
struct likely_parent {
  std::size_t position = 0;  ///< In the sequence, from 0.
  double probability = 0;    ///< That it is the parent.
};

/// Where one scored event may have come from.
struct ancestry {
  std::size_t position = 0;  ///< In the sequence, from 0.
  /// The probability that no event triggered it.
  double background = 0;
  /// The most likely first.
  std::vector<likely_parent> parents{};
};

}  // namespace stipple
