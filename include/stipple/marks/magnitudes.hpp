#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <stipple/marks/distribution.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

/// Whether the marks are in the range of earthquakes' magnitudes, and fall off from the least as
/// those do, with a b-value from about 0.4 to 2.5. Among a few, the largest may be a main shock.
inline bool has_magnitudes(const events& data) {
  constexpr interval range{-3, 10};
  constexpr interval mean_excess{0.15, 1};
  constexpr std::size_t fewest = 4;
  const auto lacks_marks = [](const sequence& run) { return run.marks().size() != run.size(); };
  if (data.scored_count() < fewest || std::ranges::any_of(data.sequences(), lacks_marks))
    return false;
  const std::vector<double> marks = marks_in(data);
  const auto [least, largest] = std::ranges::minmax(marks);
  const double excess = (sum_of(marks) - largest) / static_cast<double>(marks.size() - 1) - least;
  return least >= range.start && largest <= range.end && excess > mean_excess.start &&
         excess < mean_excess.end && excess < (largest - least) / 2;
}

/// An event that is this much larger than all so far is too rare to show in a forecast's paths.
inline double usual_maximum(const events& data) {
  constexpr double margin = 2;
  constexpr double largest_known = 9.5;
  const double largest = std::ranges::max(marks_in(data));
  return std::max(std::min(nearest_decimal(largest + margin, 1e-6), largest_known), largest);
}

}  // namespace stipple::detail
