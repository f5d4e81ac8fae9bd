#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <stipple/core/region.hpp>

namespace stipple::detail {

inline double squared_distance(const point& one, const point& other) {
  return (one.x - other.x) * (one.x - other.x) + (one.y - other.y) * (one.y - other.y);
}

inline double least_square(const box& bounds, const point& at) {
  return squared_distance(at, {std::min(std::max(at.x, bounds.x.start), bounds.x.end),
                               std::min(std::max(at.y, bounds.y.start), bounds.y.end)});
}

inline double greatest_square(const box& bounds, const point& at) {
  return squared_distance({}, {std::max(at.x - bounds.x.start, bounds.x.end - at.x),
                               std::max(at.y - bounds.y.start, bounds.y.end - at.y)});
}

/// A k-d tree: places are halved along the longer side of their box, until few are left.
struct place_tree {
  struct node {
    box bounds;
    /// Its part of `order`.
    std::uint32_t first;
    std::uint32_t last;
    /// The other child follows it. It is 0 in a leaf.
    std::uint32_t left = 0;
  };

  /// Parents come before their children. There is none without places.
  std::vector<node> nodes;
  std::vector<std::uint32_t> order;

  place_tree(std::span<const point> places, std::size_t leaf_size) : order(places.size()) {
    std::iota(order.begin(), order.end(), 0);
    if (!places.empty()) nodes.push_back({no_box, 0, static_cast<std::uint32_t>(places.size())});
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      auto [bounds, first, last, left] = nodes[k];
      for (std::uint32_t i = first; i < last; ++i) extend(bounds, places[order[i]]);
      nodes[k].bounds = bounds;
      if (last - first <= leaf_size) continue;
      const auto side =
          bounds.x.end - bounds.x.start > bounds.y.end - bounds.y.start ? &point::x : &point::y;
      const std::uint32_t middle = std::midpoint(first, last);
      // Ties go by index, so that every standard library gives the same halves.
      std::ranges::nth_element(order.begin() + first, order.begin() + middle, order.begin() + last,
                               {}, [&](std::uint32_t i) {
                                 return std::pair{places[i].*side, i};
                               });
      nodes[k].left = static_cast<std::uint32_t>(nodes.size());
      nodes.push_back({no_box, first, middle});
      nodes.push_back({no_box, middle, last});
    }
  }

  /// Depth first, and the nearer child first. `opens(index)` says whether to go into a node.
  template <class Opens>
  void search(const point& at, Opens& opens, std::uint32_t index = 0) const {
    if (nodes.empty() || !opens(index) || nodes[index].left == 0) return;
    const std::uint32_t left = nodes[index].left;
    const std::uint32_t swap =
        least_square(nodes[left].bounds, at) > least_square(nodes[left + 1].bounds, at) ? 1 : 0;
    search(at, opens, left + swap);
    search(at, opens, left + 1 - swap);
  }
};

/// From each place to the `rank`-th nearest of the `others`, or to the farthest if they are fewer.
/// Any at the very same place do not count.
inline std::vector<double> neighbour_distances(std::span<const point> places,
                                               std::span<const point> others, std::size_t rank) {
  constexpr std::size_t leaf_size = 12;
  const place_tree tree{others, leaf_size};
  std::vector<double> distances;
  std::vector<double> nearest;  // A heap of squares.
  for (const point& at : places) {
    nearest.clear();
    auto opens = [&](std::uint32_t index) {
      const auto& [bounds, first, last, left] = tree.nodes[index];
      if (nearest.size() == rank && least_square(bounds, at) >= nearest[0]) return false;
      for (std::uint32_t i = first; left == 0 && i < last; ++i) {
        const double square = squared_distance(at, others[tree.order[i]]);
        if (square == 0 || (nearest.size() == rank && square >= nearest[0])) continue;
        if (nearest.size() == rank) {
          std::ranges::pop_heap(nearest);
          nearest.pop_back();
        }
        nearest.push_back(square);
        std::ranges::push_heap(nearest);
      }
      return true;
    };
    tree.search(at, opens);
    distances.push_back(nearest.empty() ? 0 : std::sqrt(nearest[0]));
  }
  return distances;
}

inline std::vector<point> distinct(std::vector<point> places) {
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

}  // namespace stipple::detail
