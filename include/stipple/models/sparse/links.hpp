#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <stipple/models/hawkes/memory.hpp>
#include <stipple/models/hawkes/triggering.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple {

/// One entry of a branching matrix.
struct network_link {
  std::size_t source = 0;
  std::size_t target = 0;
  double ratio = 0;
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
  std::vector<alias_table> choices;
  double radius = 0;

  link_table(std::size_t types, std::vector<network_link> given,
             std::shared_ptr<const triggering> like)
      : links{std::move(given)}, firsts(types + 1), unit{std::move(like)} {
    const auto pair_of = [](const network_link& each) {
      return std::pair{each.source, each.target};
    };
    std::ranges::sort(links, {}, pair_of);
    std::vector<double> ratios;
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
      ratios.push_back(each.ratio);
    }
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    for (std::size_t source = 0; source < types; ++source)
      choices.emplace_back(
          std::span{ratios}.subspan(firsts[source], firsts[source + 1] - firsts[source]));
    find_radius();
  }

  [[nodiscard]] std::size_t types() const { return choices.size(); }
  [[nodiscard]] std::span<const network_link> from(std::size_t source) const {
    return std::span{links}.subspan(firsts[source], firsts[source + 1] - firsts[source]);
  }

 private:
  /// The power method, with a shift against periodic matrices.
  void find_radius() {
    std::vector<double> direction(types(), 1 / static_cast<double>(types()));
    for (int step = 0; step < 500; ++step) {
      std::vector<double> image = direction;
      for (const auto& [source, target, ratio] : links) image[target] += ratio * direction[source];
      const double growth = sum_of(image);
      double change = 0;
      for (std::size_t i = 0; i < types(); ++i) {
        change += std::abs(image[i] / growth - direction[i]);
        direction[i] = image[i] / growth;
      }
      radius = growth - 1;
      if (change < 1e-12) return;
    }
  }
};

/// One memory for each target, which only that target's links touch.
class sparse_excitation {
 public:
  sparse_excitation(std::shared_ptr<const link_table> table, const walk_plan& plan)
      : table_{std::move(table)},
        rule_{std::make_shared<const recurrence>(*table_->unit->laws[0], plan.end - plan.start, 1)},
        memories_(table_->types(), memory{*rule_, 1, plan.start}) {}

  void record(const event& next, double share) {
    const double weight = share * table_->unit->weight(next.mark);
    for (const network_link& each : table_->from(next.type))
      memories_[each.target].add(next.time, 0, weight * each.ratio);
  }

  double sum(quantity asked, double time, std::size_t target) {
    return memories_[target].read(time, asked)[0];
  }

 private:
  std::shared_ptr<const link_table> table_;
  std::shared_ptr<const recurrence> rule_;
  std::vector<memory> memories_;
};

class sparse_offspring {
 public:
  sparse_offspring(std::shared_ptr<const link_table> table, double horizon)
      : table_{std::move(table)},
        horizon_{horizon},
        mass_{table_->unit->laws[0]->drawn_mass(horizon)} {}

  std::size_t draw_count(const event& parent, random_engine& random) const {
    const double mean =
        table_->choices[parent.type].total() * mass_ * table_->unit->weight(parent.mark);
    return draw_poisson(mean, std::exp(-mean), random);
  }

  event draw_child(const event& parent, random_engine& random) const {
    const std::size_t target =
        table_->from(parent.type)[table_->choices[parent.type].draw(random)].target;
    return {parent.time + table_->unit->laws[0]->draw(random, mass_, horizon_), target};
  }

 private:
  std::shared_ptr<const link_table> table_;
  double horizon_;
  double mass_;
};

}  // namespace detail

}  // namespace stipple
