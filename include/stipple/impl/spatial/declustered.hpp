#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/columns.hpp>
#include <stipple/impl/spatial/bump_tree.hpp>
#include <stipple/impl/spatial/step_law.hpp>
#include <stipple/numeric/discrete.hpp>
#include <stipple/space/power_law.hpp>

namespace stipple::detail {

/// The parts of a declustered background at one event. Each is a density.
struct background_parts {
  double even = 0;
  double pooled = 0;
  double own = 0;
  /// The share of the weight that other events have at its very place.
  double address = 0;
};

/// A background at one event. The log intensity of an event in a model with addresses has one more
/// term, which turns its density into the chance of its address, or takes out the share of those.
struct background_value {
  double density = 0;
  double address_term = 0;
};

/// Reads and draws a `declustered_background`.
class declustered_density {
 public:
  /// The mass in the region is estimated from so many centres, if there are more.
  declustered_density(declustered_background given, std::size_t types, const region& observed,
                      std::size_t most_integrated = std::size_t{1} << 30U)
      : given_{checked_background(std::move(given), types)},
        law_{{}, {given_.shape, 1}},
        level_{1 / given_.support.area()},
        by_place_(given_.centres.size()) {
    std::iota(by_place_.begin(), by_place_.end(), 0);
    std::ranges::stable_sort(by_place_, {}, place_of());
    for (const std::size_t i : by_place_)
      weight_before_.push_back(weight_before_.back() + given_.centres[i].weight);
    std::vector<std::vector<background_centre>> members(types > 1 ? types + 1 : 1);
    members[0] = given_.centres;
    for (std::size_t i = 0; types > 1 && i < given_.centres.size(); ++i) {
      within_type_.push_back(members[1 + given_.centres[i].type].size());
      members[1 + given_.centres[i].type].push_back(given_.centres[i]);
    }
    for (std::vector<background_centre>& each : members) {
      trees_.emplace_back(each, given_.shape);
      sets_.emplace_back(std::move(each), law_, observed, most_integrated);
    }
  }

  [[nodiscard]] const declustered_background& given() const { return given_; }
  [[nodiscard]] bool has_addresses() const { return given_.address_share > 0; }
  /// Of the bumps of all types.
  [[nodiscard]] double pooled_mass() const { return sets_[0].mass; }

  /// In the region, given that of the uniform share.
  [[nodiscard]] double mass(std::size_t type, double even) const {
    const double bumps =
        std::lerp(sets_[0].mass, sets_[set_of(trees_, type)].mass, given_.own_share);
    return std::lerp(std::lerp(bumps, even, given_.uniform_share), 1, given_.address_share);
  }

  [[nodiscard]] background_value value_of(const background_parts& parts) const {
    const double density = std::lerp(std::lerp(parts.pooled, parts.own, given_.own_share),
                                     parts.even, given_.uniform_share);
    if (parts.address > 0 && density > 0)
      return {density, std::log(given_.address_share * parts.address / density)};
    return {density, std::log1p(-given_.address_share)};
  }

  [[nodiscard]] background_parts parts_at(const event& at) const { return parts_by(trees_, at, 0); }

  /// An event that is a centre has its whole cluster left out.
  [[nodiscard]] std::vector<background_parts> left_out(std::span<const event> targets) const {
    const std::vector<background_centre>& centres = given_.centres;
    std::vector<std::optional<std::size_t>> target_of(centres.size());
    std::vector<std::size_t> claimed(centres.size() + 1);
    std::vector<background_parts> parts(targets.size());
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const auto [first, last] = at_place({targets[i].x, targets[i].y});
      if (first + claimed[first] < last) {
        target_of[by_place_[first + claimed[first]++]] = i;
      } else {
        parts[i] = parts_at(targets[i]);
      }
    }
    std::vector<std::size_t> order(centres.size());
    std::iota(order.begin(), order.end(), 0);
    const auto cluster_of = [&](std::size_t i) { return centres[i].cluster; };
    std::ranges::stable_sort(order, {}, cluster_of);
    std::vector<bump_tree> trees = trees_;
    for (auto first = order.begin(); first != order.end();) {
      const std::span<const std::size_t> cluster{
          first, std::ranges::upper_bound(first, order.end(), cluster_of(*first), {}, cluster_of)};
      set_present(trees, cluster, false);
      for (const std::size_t i : cluster) {
        if (target_of[i])
          parts[*target_of[i]] = parts_by(trees, targets[*target_of[i]], centres[i].weight);
      }
      set_present(trees, cluster, true);
      first += std::ssize(cluster);
    }
    return parts;
  }

  /// On the whole plane.
  [[nodiscard]] point draw(std::size_t type, random_engine& random) const {
    const bool at_address = random.uniform() < given_.address_share;
    if (!at_address && random.uniform() < given_.uniform_share) return given_.support.draw(random);
    const centre_set& set = sets_[random.uniform() < given_.own_share ? set_of(trees_, type) : 0];
    const background_centre& centre = set.centres[set.choice.draw(random)];
    return at_address ? centre.place
                      : law_.draw_near(centre.place, {centre.bandwidth, centre.bandwidth}, random);
  }

 private:
  struct centre_set {
    std::vector<background_centre> centres;
    alias_table choice;
    double mass = 1;

    centre_set(std::vector<background_centre> members, const step_law& law, const region& observed,
               std::size_t most_integrated)
        : centres{std::move(members)} {
      std::vector<double> weights(centres.size());
      std::ranges::transform(centres, weights.begin(), &background_centre::weight);
      choice = alias_table{weights};
      double inside = 0;
      double total = 0;
      for (std::size_t i = 0; i < centres.size(); i += 1 + centres.size() / most_integrated) {
        const double scale = centres[i].bandwidth;
        inside += weights[i] * law.mass_in(observed, centres[i].place, {scale, scale}, false).value;
        total += weights[i];
      }
      if (total > 0) mass = inside / total;
    }
  };

  static declustered_background checked_background(declustered_background given,
                                                   std::size_t types) {
    checked("background: shape", domain::positive, given.shape);
    checked("background: uniform_share", domain::unit_interval, given.uniform_share);
    checked("background: own_share", domain::unit_interval, given.own_share);
    if (!(given.address_share >= 0 && given.address_share < 1))
      fail("background: address_share must be from 0 to below 1, got ", given.address_share);
    double total = 0;
    for (const background_centre& each : given.centres) {
      checked("background: the place of a centre", domain::real, each.place.x + each.place.y);
      checked("background: a bandwidth", domain::positive, each.bandwidth);
      total += checked("background: a weight", domain::unit_interval, each.weight);
      if (each.type >= types) fail("background: each centre needs a type below ", types);
    }
    if (!(total > 0))
      fail(
          "a declustered background needs centres with some weight; choose_model makes it from the "
          "events");
    return given;
  }

  struct place_finder {
    const std::vector<background_centre>* centres;
    point operator()(std::size_t i) const { return (*centres)[i].place; }
  };
  [[nodiscard]] place_finder place_of() const { return {&given_.centres}; }

  /// The part of `by_place_` that lies there.
  [[nodiscard]] std::pair<std::size_t, std::size_t> at_place(const point& at) const {
    const auto found = std::ranges::equal_range(by_place_, at, {}, place_of());
    return {found.begin() - by_place_.begin(), found.end() - by_place_.begin()};
  }

  /// A type without weight of its own has that of all.
  static std::size_t set_of(const std::vector<bump_tree>& trees, std::size_t type) {
    return trees.size() == 1 || trees[1 + type].is_empty() ? 0 : 1 + type;
  }

  void set_present(std::vector<bump_tree>& trees, std::span<const std::size_t> centres,
                   bool present) const {
    for (const std::size_t i : centres) {
      trees[0].set_present(i, present);
      if (trees.size() > 1) trees[1 + given_.centres[i].type].set_present(within_type_[i], present);
    }
  }

  [[nodiscard]] background_parts parts_by(const std::vector<bump_tree>& trees, const event& at,
                                          double own_weight) const {
    constexpr double rounding = 1e-9;
    const point place{at.x, at.y};
    background_parts parts{given_.support.contains(place) ? level_ : 0};
    parts.pooled = trees[0].is_empty() ? parts.even : trees[0].density_at(place, has_addresses());
    const std::size_t own = set_of(trees, at.type);
    parts.own = own == 0 ? parts.pooled : trees[own].density_at(place, has_addresses());
    if (!has_addresses()) return parts;
    const auto [first, last] = at_place(place);
    const double others = weight_before_[last] - weight_before_[first] - own_weight;
    parts.address = others > rounding ? others / (weight_before_.back() - own_weight) : 0;
    return parts;
  }

  declustered_background given_;
  kernel_steps<spatial_power_law> law_;
  double level_;
  std::vector<std::size_t> by_place_;
  std::vector<double> weight_before_{0};
  std::vector<std::size_t> within_type_;
  // Of all types together, and then of each if there are several.
  std::vector<bump_tree> trees_;
  std::vector<centre_set> sets_;
};

}  // namespace stipple::detail
