#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <ostream>
#include <span>
#include <utility>
#include <vector>

#include <stipple/analysis/catalog.hpp>
#include <stipple/impl/quakes/completeness.hpp>

namespace stipple {

namespace detail {

/// The lower edge of the fullest step. A least value that lies far below all others stands for an
/// unknown magnitude, and does not count.
inline double commonest_magnitude(std::span<const double> sorted, double step) {
  constexpr double far_below = 0.5;
  const auto second = std::ranges::upper_bound(sorted, sorted[0]);
  if (second != sorted.end() && *second - sorted[0] >= std::max(far_below, 2 * step))
    sorted = {second, sorted.end()};
  std::map<double, std::size_t> counts;
  for (const double magnitude : sorted) ++counts[std::floor(magnitude / step + bin_slack)];
  // Of steps that are alike within chance, the first.
  const auto most = static_cast<double>(
      std::ranges::max_element(counts, {}, [](const auto& each) { return each.second; })->second);
  const auto found = std::ranges::find_if(counts, [&](const auto& each) {
    return static_cast<double>(each.second) >= most - std::sqrt(most);
  });
  return std::max(found->first * step, sorted[0]);
}

inline catalog_summary summary_from(std::span<const double> sorted, double least, double step) {
  least = nearest_decimal(least, 1e-6);
  const std::vector<double> kept{std::ranges::lower_bound(sorted, least - bin_slack * step),
                                 sorted.end()};
  if (kept.size() < 2 || kept.front() == kept.back()) return {};
  const events above{
      sequence{event_columns{.times = std::vector<double>(kept.size()), .marks = kept}}};
  const gutenberg_richter law = gutenberg_richter::estimated_from(above, std::min(least, kept[0]));
  return {least, law.values().b_value, law.standard_error(), kept.size(), law.values().bin_width};
}

}  // namespace detail

STIPPLE_INLINE catalog_summary summarise_catalog(const events& data) {
  constexpr std::size_t fewest = 20;
  constexpr std::size_t averaged = 5;
  constexpr std::size_t most_steps = 60;
  // In a large catalogue the error is smaller than any real b-value is steady.
  constexpr double close_enough = 0.03;
  constexpr double usual_correction = 0.2;
  std::vector<double> sorted = detail::marks_in(data);
  std::ranges::sort(sorted);
  const double step = detail::magnitude_step(detail::bins_of(sorted).width);
  const double commonest = detail::commonest_magnitude(sorted, step);
  std::vector<catalog_summary> ladder;
  while (ladder.empty() || (ladder.size() < most_steps && ladder.back().complete_count >= fewest))
    ladder.push_back(
        detail::summary_from(sorted, commonest + step * static_cast<double>(ladder.size()), step));
  if (ladder[0].complete_count == 0)
    detail::fail<data_error>("too few of the magnitudes differ to give a b-value");
  if (ladder.size() > 1) ladder.pop_back();
  catalog_summary found = ladder[std::min(
      static_cast<std::size_t>(std::lround(usual_correction / step)), ladder.size() - 1)];
  for (std::size_t k = 0; k + averaged <= ladder.size() && !found.is_stable; ++k) {
    double mean = 0;
    for (const catalog_summary& each : std::span{ladder}.subspan(k, averaged))
      mean += each.b_value / averaged;
    if (std::abs(mean - ladder[k].b_value) > std::max(ladder[k].b_value_error, close_enough))
      continue;
    found = ladder[k];
    found.is_stable = true;
  }
  found.magnitudes = std::move(sorted);
  return found;
}

STIPPLE_INLINE std::ostream& operator<<(std::ostream& out, const catalog_summary& found) {
  using detail::rounded;
  return out << detail::concat(
             "The magnitudes run from ", rounded(found.magnitudes.front(), 4), " to ",
             rounded(found.magnitudes.back(), 4),
             found.bin_width > 0 ? ", in bins of " + rounded(found.bin_width) : "",
             ".\nThe catalogue is complete from magnitude ", rounded(found.completeness, 4),
             found.is_stable ? "" : ", by a guess: the b-value settles nowhere",
             ".\nFrom there on it has ", detail::counted(found.complete_count, "event"),
             ", with a b-value of ", detail::decimals(found.b_value, 2), " (std. error ",
             rounded(found.b_value_error, 2), ").\n");
}

}  // namespace stipple
