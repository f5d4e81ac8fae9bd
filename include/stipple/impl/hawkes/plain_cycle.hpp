#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The counts in bins from `start` on, less what a constant rate expects in the observed time.
inline std::vector<double> excess_counts(const events& data, double rate, double start,
                                         double width, std::size_t bins) {
  std::vector<double> excess(bins);
  std::vector<double> watchers(bins + 1);  // Its running sum: the windows that cover a bin's start.
  const auto place = [&](double time) { return (time - start) * (1 / width); };
  const auto bin_at = [&](double time) {
    return std::min(static_cast<std::size_t>(place(time)), bins - 1);
  };
  const auto switch_at = [&](double time, double sign) {
    watchers[bin_at(time) + 1] += sign;
    excess[bin_at(time)] -=
        sign * rate * width * (static_cast<double>(bin_at(time) + 1) - place(time));
  };
  for (const sequence& run : data.sequences()) {
    for (const interval& piece : run.window().pieces()) {
      const auto [first, last] = run.indices_in(piece);
      const std::span<const double> times = run.times().subspan(first, last - first);
      // A full bin is passed in strides.
      for (std::size_t i = 0; i < times.size();) {
        const std::size_t bin = bin_at(times[i]);
        const std::size_t step = i + 16 < times.size() && bin_at(times[i + 16]) == bin ? 17 : 1;
        excess[bin] += static_cast<double>(step);
        i += step;
      }
      switch_at(piece.start, 1);
      switch_at(piece.end, -1);
    }
  }
  double watching = 0;
  for (std::size_t bin = 0; bin < bins; ++bin)
    excess[bin] -= rate * width * (watching += watchers[bin]);
  return excess;
}

/// The period of a cycle in the events, if one stands out. Branching gives a smooth spectrum, and a
/// cycle gives a line; so a frequency must stand far above its neighbours on both sides, and swing
/// the rate by a tenth or more. Without a cycle, fewer than one data set in a thousand passes.
inline std::optional<double> plain_cycle(const events& data, const data_summary& summary) {
  const interval whole = span_of(data);
  double start = whole.start;
  const double end = whole.end;
  const std::size_t bins = std::bit_ceil(std::clamp<std::size_t>(summary.scored, 256, 32768));
  double width = (end - start) / static_cast<double>(bins);
  if (summary.rounded_to > 0) {
    // The ticks of a coarse clock are a cycle too, unless every bin holds equally many.
    start -= summary.rounded_to / 2;
    width = summary.rounded_to *
            std::ceil((end - start) / static_cast<double>(bins) / summary.rounded_to);
  }
  const std::vector<double> powers =
      periodogram(excess_counts(data, 1 / summary.mean_gap(), start, width, bins));

  const auto mean_power = [&](std::size_t first, std::size_t last) {
    return sum_of(std::span{powers}.subspan(first, last - first)) /
           static_cast<double>(last - first);
  };
  const double span = width * static_cast<double>(bins);
  double highest = std::pow(0.05 * static_cast<double>(summary.scored), 2);
  std::optional<double> period;
  for (std::size_t k = 6; k + 15 <= powers.size(); ++k) {
    if (powers[k] <= highest || span / static_cast<double>(k) > (end - start) / 5) continue;
    if (powers[k] <
        25 * std::max(mean_power(k > 14 ? k - 14 : 1, k - 2), mean_power(k + 3, k + 15)))
      continue;
    highest = powers[k];
    // A line between two frequencies shares its amplitude between them.
    const double side = std::sqrt(std::max(powers[k - 1], powers[k + 1]));
    const double shift =
        std::copysign(side / (side + std::sqrt(highest)), powers[k + 1] - powers[k - 1]);
    period = span / (static_cast<double>(k) + shift);
  }
  return period;
}

}  // namespace stipple::detail
