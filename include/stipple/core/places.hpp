#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include <stipple/core/events.hpp>
#include <stipple/core/region.hpp>

namespace stipple::detail {

/// The locations of a data set, from which a fit takes its floors and limits.
struct place_summary {
  box bounds = no_box;
  /// Events at the very place of another.
  std::size_t repeats = 0;
  /// Between two different places; infinite if all are one.
  double least_distance = infinity;

  explicit place_summary(const events& data) {
    std::vector<point> places;
    for (const sequence& run : data.sequences()) {
      if (run.xs().size() != run.size())
        fail<data_error>("the model is in space, but the events have no locations");
      for (std::size_t i = 0; i < run.size() && run[i].time <= run.window().end(); ++i)
        extend(bounds, places.emplace_back(point{run[i].x, run[i].y}));
    }
    if (places.empty()) fail<data_error>("there is no event to take locations from");
    std::ranges::sort(places);
    const auto last = std::unique(places.begin(), places.end());
    repeats = places.end() - last;
    places.erase(last, places.end());
    sweep(places);
  }

  [[nodiscard]] double extent() const {
    return std::hypot(bounds.x.end - bounds.x.start, bounds.y.end - bounds.y.start);
  }

  /// Without repeats no likelihood peaks below this width, so it only binds where there are some.
  [[nodiscard]] double usual_floor() const {
    if (extent() == 0)
      fail<data_error>("all events are at one place, so there is nothing to fit in space");
    return least_distance / (repeats > 0 ? 1 : 4);
  }

 private:
  /// From left to right, with the places that are still near enough kept in the order of y.
  void sweep(const std::vector<point>& places) {
    std::set<std::pair<double, double>> near;
    for (auto oldest = places.begin(); const point& next : places) {
      for (; next.x - oldest->x > least_distance; ++oldest) near.erase({oldest->y, oldest->x});
      for (auto other = near.lower_bound({next.y - least_distance, -infinity});
           other != near.end() && other->first <= next.y + least_distance; ++other)
        least_distance =
            std::min(least_distance, std::hypot(next.x - other->second, next.y - other->first));
      near.emplace(next.y, next.x);
    }
  }
};

/// Without the events outside a region, unless that leaves none. Those inside are the ones that a
/// model simulates, and so give it its marks.
inline events inside_of(const events& data, const std::optional<region>& area) {
  if (!area || area->is_plane()) return data;
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    event_columns kept;
    for (std::size_t i = 0; i < run.xs().size(); ++i) {
      if (area->contains({run[i].x, run[i].y})) columns_in(run.columns()).add(kept, run[i]);
    }
    runs.emplace_back(std::move(kept), run.window());
  }
  const events inside = data.with(std::move(runs));
  return inside.scored_count() > 0 ? inside : data;
}

}  // namespace stipple::detail

namespace stipple {

/// The least box that holds the places of all events. Throws `data_error` if there are no places.
inline box box_around(const events& data) { return detail::place_summary{data}.bounds; }

}  // namespace stipple
