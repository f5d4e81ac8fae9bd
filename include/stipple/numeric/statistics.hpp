#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/numeric/vector_math.hpp>
#include <stipple/support/error.hpp>

namespace stipple::detail {

inline double mean_of(std::span<const double> values) {
  return sum_of(values) / static_cast<double>(values.size());
}

inline double variance_of(std::span<const double> values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return squares / static_cast<double>(values.size() - 1);
}

/// The smallest value with at least this share of the values at or below it.
inline double quantile_of(std::vector<double> values, double probability) {
  if (!(probability >= 0 && probability <= 1))
    fail("the probability of a quantile must be between 0 and 1, got ", probability);
  const double rank = std::ceil(probability * static_cast<double>(values.size()) - 1e-9);
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(std::max(rank, 1.0)) - 1;
  std::ranges::nth_element(values, place);
  return *place;
}

/// The places of at most so many values, the highest first.
inline std::vector<std::size_t> highest_positive(std::vector<double> values, std::size_t most) {
  std::vector<std::size_t> found;
  for (double& value : values) value = value > 0 ? value : 0;
  while (found.size() < most) {
    const auto best = std::ranges::max_element(values);
    if (best == values.end() || std::exchange(*best, 0) == 0) break;
    found.push_back(best - values.begin());
  }
  return found;
}

}  // namespace stipple::detail
