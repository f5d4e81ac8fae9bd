#pragma once

// Where to cut the wait into bins.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/log_linear/layout.hpp>

namespace stipple::detail::glm {

/// The step near `guess` on whose multiples most of the rising gaps lie; or 0.
inline double grid_near(std::span<const double> gaps, double guess) {
  constexpr double slack = 0.05;
  // Half of the gaps on a grid also lie on one that is twice as wide.
  constexpr double least_share = 0.65;
  double steps = 1;
  double length = guess;
  double on_grid = 0;
  double seen = 0;
  for (const double gap : gaps) {
    const double multiple = gap * steps / length;
    if (multiple < 0.5) continue;
    ++seen;
    if (std::abs(multiple - std::round(multiple)) > slack) continue;
    ++on_grid;
    steps += std::round(multiple);
    length += gap;
  }
  return on_grid > least_share * seen && 2 * seen > static_cast<double>(gaps.size())
             ? length / steps
             : 0;
}

/// The widest grid that most of the rising gaps lie on, among the spacings of the commonest values;
/// or 0. Times in single precision, or a minority off the grid, do not hide it.
inline double grid_of(std::span<const double> gaps, double rounding_error) {
  constexpr std::size_t commonest = 64;
  std::vector<std::pair<std::size_t, double>> repeated;
  for (std::size_t first = 0, last = 0; first < gaps.size(); first = last) {
    while (last < gaps.size() && gaps[last] - gaps[first] <= rounding_error) ++last;
    if (last - first > 1 && gaps[first] > rounding_error)
      repeated.emplace_back(last - first, gaps[first]);
  }
  std::ranges::stable_sort(repeated, std::greater{}, &std::pair<std::size_t, double>::first);
  std::vector<double> values{0};
  for (std::size_t k = 0; k < std::min(repeated.size(), commonest); ++k)
    values.push_back(repeated[k].second);
  std::ranges::sort(values);
  double widest = 0;
  for (std::size_t k = 1; k < values.size(); ++k) {
    const double spacing = values[k] - values[k - 1];
    if (spacing > 1.5 * widest) widest = std::max(widest, grid_near(gaps, spacing));
  }
  return widest;
}

/// A place where a bin may end, with the gaps that end before it and the time that all spend there.
struct cut {
  double wait = 0;
  double count = 0;
  double exposure = 0;
};

/// Between two gaps that differ, and on a grid halfway between two of its points. The first is at
/// 0, and the last at the longest gap.
inline std::vector<cut> possible_cuts(std::span<const double> gaps, double grid,
                                      double rounding_error) {
  constexpr std::size_t most = 1024;
  // No bin is narrower than this share of its end, so that no heap of gaps has one to itself.
  constexpr double narrowest = 0.002;
  const std::size_t size = gaps.size();
  std::vector<cut> cuts{{}};
  std::size_t below = 0;
  double spent = 0;
  const auto add = [&](double wait) {
    for (; below < size && gaps[below] <= wait; ++below) spent += gaps[below];
    cuts.push_back(
        {wait, static_cast<double>(below), spent + wait * static_cast<double>(size - below)});
  };
  const auto offer = [&](double wait) {
    if (grid > 0) wait = grid * (std::floor(wait / grid) + 0.5);
    const double room = std::max(narrowest * wait, rounding_error);
    if (wait > cuts.back().wait + room && wait < gaps.back() - room) add(wait);
  };
  // The end of a dead time lies about as far below the shortest gap as the next ones lie above it.
  const std::size_t few = std::min<std::size_t>(size - 1, 5);
  offer(gaps[0] - std::max({(gaps[few] - gaps[0]) / 2, grid / 2, narrowest * gaps[0]}));
  // Steps are short in both tails, where the hazard may change within few gaps.
  for (std::size_t i = 1; i < size;
       i += std::max<std::size_t>(std::min({i / 4, (size - i) / 4, size / most}), 1)) {
    const auto above = std::upper_bound(gaps.begin() + static_cast<std::ptrdiff_t>(i), gaps.end(),
                                        gaps[i - 1] + rounding_error);
    if (above != gaps.end()) offer((*(above - 1) + *above) / 2);
  }
  add(gaps.back());
  return cuts;
}

inline constexpr double fewest_by_bin = 5;

/// The inner cuts that maximise the likelihood of a stepwise hazard, less a price for each bin.
/// Only the first bin may have fewer than five gaps.
inline std::vector<std::size_t> best_cuts(const std::vector<cut>& cuts, double price) {
  std::vector<double> best(cuts.size(), -infinity);
  std::vector<std::size_t> before(cuts.size());
  best[0] = 0;
  for (std::size_t end = 1; end < cuts.size(); ++end) {
    for (std::size_t start = 0; start < end; ++start) {
      const double count = cuts[end].count - cuts[start].count;
      if (count < fewest_by_bin && start > 0) break;
      const double exposure = cuts[end].exposure - cuts[start].exposure;
      if (!(exposure > 0)) continue;
      const double value =
          best[start] - price + (count > 0 ? count * std::log(count / exposure) : 0);
      if (value > best[end]) std::tie(best[end], before[end]) = std::pair{value, start};
    }
  }
  std::vector<std::size_t> chosen;
  for (std::size_t at = before.back(); at > 0; at = before[at]) chosen.push_back(at);
  std::ranges::reverse(chosen);
  return chosen;
}

/// The best cuts of some rising gaps; and quantiles between them, where types and pasts may differ
/// though the whole does not change.
inline std::vector<double> knots_for(std::span<const double> gaps, double grid,
                                     double rounding_error) {
  constexpr double usual_price = 4;
  constexpr std::size_t most_cuts = 64;
  constexpr std::size_t most_quantiles = 32;
  constexpr std::size_t fewest_by_quantile = 20;
  const std::vector<cut> cuts = possible_cuts(gaps, grid, rounding_error);
  double price = usual_price;
  std::vector<std::size_t> chosen = best_cuts(cuts, price);
  while (chosen.size() > most_cuts) chosen = best_cuts(cuts, price *= 2);

  const std::size_t parts = std::min(most_quantiles, gaps.size() / fewest_by_quantile);
  for (std::size_t k = 1; k < parts; ++k) {
    const double each = static_cast<double>(gaps.size()) / static_cast<double>(parts);
    const std::size_t at =
        std::ranges::lower_bound(cuts, each * static_cast<double>(k), {}, &cut::count) -
        cuts.begin();
    const auto is_near = [&](std::size_t other) {
      return std::abs(cuts[other].count - cuts[at].count) < each / 2;
    };
    if (!is_near(cuts.size() - 1) && std::ranges::none_of(chosen, is_near)) chosen.push_back(at);
  }
  std::ranges::sort(chosen);
  std::vector<double> knots(chosen.size());
  std::ranges::transform(chosen, knots.begin(), [&](std::size_t at) { return cuts[at].wait; });
  return knots;
}

}  // namespace stipple::detail::glm
