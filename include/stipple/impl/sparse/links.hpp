#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/children_within.hpp>
#include <stipple/impl/hawkes/triggering.hpp>
#include <stipple/numeric/discrete.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple {

/// One entry of a branching matrix.
struct network_link {
  std::size_t source = 0;  ///< The type that triggers.
  std::size_t target = 0;  ///< The type that is triggered.
  double ratio = 0;        ///< The mean number of direct offspring.
};

namespace detail {

/// A branching matrix by its entries, with one kernel for all.
struct link_table {
  /// By source and then target.
  std::vector<network_link> links;
  /// Where each source's links begin, and where the last ones end.
  std::vector<std::size_t> firsts;
  /// Of a model of one type: the kernel and the marks.
  std::shared_ptr<const triggering> unit;

  /// A link as its target sees it. `place` is its position among all links.
  struct inbound {
    std::uint32_t source;
    std::uint32_t place;
    double ratio;
  };
  /// By target, with where each target's begin.
  std::vector<inbound> inbounds;
  std::vector<std::size_t> first_inbounds;

  link_table(std::size_t types, std::vector<network_link> given,
             std::shared_ptr<const triggering> like)
      : links{std::move(given)}, firsts(types + 1), unit{std::move(like)} {
    const auto pair_of = [](const network_link& each) {
      return std::pair{each.source, each.target};
    };
    std::ranges::sort(links, {}, pair_of);
    for (const network_link& each : links) {
      const auto refuse = [&](const auto&... problem) {
        fail("the link from ", each.source, " to ", each.target, problem...);
      };
      if (std::max(each.source, each.target) >= types)
        refuse(" has no place among ", counted(types, "type"), ", counted from 0");
      if (const char* rule = broken_rule(domain::non_negative, each.ratio))
        refuse(" must be ", rule, ", got ", each.ratio);
      if (&each != links.data() && pair_of(each) == pair_of((&each)[-1])) refuse(" is given twice");
      ++firsts[each.source + 1];
    }
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());

    sort_by_target();
  }

  [[nodiscard]] std::size_t types() const { return firsts.size() - 1; }
  [[nodiscard]] std::span<const network_link> from(std::size_t source) const {
    return std::span{links}.subspan(firsts[source], firsts[source + 1] - firsts[source]);
  }

  [[nodiscard]] std::span<const inbound> to(std::size_t target) const {
    return {inbounds.data() + first_inbounds[target], inbounds.data() + first_inbounds[target + 1]};
  }

  /// What a simulation reads, packed so that a large network stays in the processor's cache.
  struct broods {
    struct brood {
      double mean;
      double chance_of_none;
      std::uint32_t first;
      std::uint32_t count;
    };
    std::vector<brood> by_source;
    /// One alias table after another, with targets for indices.
    std::vector<alias_table::cell> cells;
  };

  /// This and the radius are worked out when first asked for, which a fit's many models never do.
  [[nodiscard]] const broods& offspring() const {
    std::call_once(broods_known_, [this] { pack_broods(); });
    return broods_;
  }

  [[nodiscard]] double radius() const {
    std::call_once(radius_known_, [this] { radius_ = find_radius(); });
    return radius_;
  }

 private:
  void sort_by_target() {
    first_inbounds.assign(types() + 1, 0);
    for (const network_link& each : links) ++first_inbounds[each.target + 1];
    std::partial_sum(first_inbounds.begin(), first_inbounds.end(), first_inbounds.begin());
    std::vector<std::size_t> next = first_inbounds;
    inbounds.resize(links.size());
    for (std::uint32_t place = 0; const auto& [source, target, ratio] : links)
      inbounds[next[target]++] = {static_cast<std::uint32_t>(source), place++, ratio};
  }

  void pack_broods() const {
    for (std::size_t source = 0; source < types(); ++source) {
      std::vector<double> ratios;
      for (const network_link& each : from(source)) ratios.push_back(each.ratio);
      const alias_table choice{ratios};
      const auto target_of = [&](std::size_t k) {
        return static_cast<std::uint32_t>(from(source)[k].target);
      };
      broods_.by_source.push_back({choice.total(), std::exp(-choice.total()),
                                   static_cast<std::uint32_t>(broods_.cells.size()),
                                   static_cast<std::uint32_t>(choice.cells().size())});
      for (const auto& [share, own, alias] : choice.cells())
        broods_.cells.push_back({share, target_of(own), target_of(alias)});
    }
  }

  /// The power method, with a shift against periodic matrices.
  [[nodiscard]] double find_radius() const {
    std::vector<double> direction(types(), 1 / static_cast<double>(types()));
    double growth = 1;
    double change = 1;
    for (int step = 0; step < 500 && change >= 1e-12 && !links.empty(); ++step) {
      std::vector<double> image = direction;
      for (const auto& [source, target, ratio] : links) image[target] += ratio * direction[source];
      growth = sum_of(image);
      change = 0;
      for (std::size_t i = 0; i < types(); ++i) {
        change += std::abs(image[i] / growth - direction[i]);
        direction[i] = image[i] / growth;
      }
    }
    return std::max(growth - 1, 0.0);
  }

  mutable std::once_flag radius_known_;
  mutable double radius_ = 0;
  mutable std::once_flag broods_known_;
  mutable broods broods_;
};

class sparse_offspring {
 public:
  sparse_offspring(std::shared_ptr<const link_table> table, double horizon)
      : table_{std::move(table)},
        broods_{&table_->offspring()},
        horizon_{horizon},
        mass_{table_->unit->laws[0]->drawn_mass(horizon)} {}

  std::size_t draw_count(const event& parent, random_engine& random) const {
    const link_table::broods::brood& own = broods_->by_source[parent.type];
    // The children are drawn later, in a loop of their own.
    __builtin_prefetch(broods_->cells.data() + own.first + own.count / 2);
    const double factor = mass_ * table_->unit->weight(parent);
    return draw_poisson(factor * own.mean,
                        factor == 1 ? own.chance_of_none : std::exp(-factor * own.mean), random);
  }

  event draw_child(const event& parent, random_engine& random) const {
    const link_table::broods::brood& own = broods_->by_source[parent.type];
    const std::size_t target =
        alias_table::draw_among({&broods_->cells[own.first], own.count}, random);
    return {parent.time + table_->unit->laws[0]->draw(random, mass_, horizon_), target};
  }

  [[nodiscard]] std::pair<double, double> mean_counts(const event& parent,
                                                      const interval& times) const {
    const double mean = table_->unit->weight(parent) * broods_->by_source[parent.type].mean;
    return {mean * mass_, mean * mass_within(*table_->unit->laws[0], parent, times)};
  }

  [[nodiscard]] children_within within(const event& parent, const interval& times) const {
    std::vector<children_within::link> links;
    for (const auto& [source, target, ratio] : table_->from(parent.type))
      links.push_back({target, ratio, table_->unit->laws[0].get(), mass_});
    return {std::move(links), parent.time, times};
  }

 private:
  std::shared_ptr<const link_table> table_;
  const link_table::broods* broods_;
  double horizon_;
  double mass_;
};

}  // namespace detail

}  // namespace stipple
