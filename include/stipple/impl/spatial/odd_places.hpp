// Places that no smooth density explains: far strays, and addresses that repeat.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/core/columns.hpp>
#include <stipple/impl/spatial/place_tree.hpp>
#include <stipple/numeric/statistics.hpp>

namespace stipple::detail {

inline std::vector<point> places_of(std::span<const event> all) {
  std::vector<point> places(all.size());
  std::ranges::transform(all, places.begin(), [](const event& each) {
    return point{each.x, each.y};
  });
  return places;
}

/// Takes out the events that lie five times as far from the middle as nine tenths of all do, if
/// they are few and a gap parts them from the rest.
inline std::vector<event> take_strays(std::vector<event>& all) {
  constexpr double farther = 5;
  constexpr double least_gap = 2;
  constexpr std::size_t fewest_events = 20;
  if (all.size() < fewest_events) return {};
  const auto quantile = [&](const auto& value_of, double probability) {
    std::vector<double> values(all.size());
    std::ranges::transform(all, values.begin(), value_of);
    return quantile_of(std::move(values), probability);
  };
  const point middle{quantile(&event::x, 0.5), quantile(&event::y, 0.5)};
  const auto distance = [&](const event& each) {
    return std::hypot(each.x - middle.x, each.y - middle.y);
  };
  std::vector<double> distances(all.size());
  std::ranges::transform(all, distances.begin(), distance);
  std::ranges::sort(distances);
  const double usual = distances[all.size() * 9 / 10];
  double limit = infinity;
  for (std::size_t i = all.size() - 1; i >= all.size() - 1 - all.size() / 50 && usual > 0; --i) {
    if (distances[i] > farther * usual && distances[i] > least_gap * distances[i - 1])
      limit = distances[i];
  }
  const auto strays = std::stable_partition(
      all.begin(), all.end(), [&](const event& each) { return distance(each) < limit; });
  std::vector<event> taken{strays, all.end()};
  all.erase(strays, all.end());
  return taken;
}

/// The share of the events whose very place another has too. It is 0 if the repeats come from
/// rounding, which shows in neighbours that are as near as any two places get.
inline double address_share_of(std::span<const event> all, double least_distance) {
  constexpr double within_grid = 2.5;
  constexpr double fewest = 0.005;
  std::vector<point> places = places_of(all);
  std::ranges::sort(places);
  std::vector<point> repeated;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if ((i > 0 && places[i] == places[i - 1]) ||
        (i + 1 < places.size() && places[i] == places[i + 1]))
      repeated.push_back(places[i]);
  }
  const double share =
      static_cast<double>(repeated.size()) / static_cast<double>(places.size() + 1);
  if (share < fewest) return 0;
  const double spacing =
      quantile_of(neighbour_distances(distinct(repeated), distinct(places), 1), 0.5);
  return spacing > within_grid * least_distance ? share : 0;
}

}  // namespace stipple::detail
