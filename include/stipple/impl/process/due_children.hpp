#pragma once

#include <vector>

#include <stipple/impl/process/abilities.hpp>
#include <stipple/impl/process/known_past.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple::detail {

/// A sampler of offspring that gives their mean number: of all that it draws, and of those that
/// come within some time.
template <class Offspring>
concept counts_offspring = requires(const Offspring& offspring, event parent, interval times) {
  offspring.mean_counts(parent, times);
  offspring.within(parent, times);
};

/// The children that a past has yet to bear. Together they are one Poisson process, so a path draws
/// their number, and then a parent for each.
template <counts_offspring Offspring>
class due_children {
 public:
  due_children(Offspring offspring, std::span<const weighted_event> past, const interval& times)
      : offspring_{std::move(offspring)}, times_{times} {
    std::vector<double> means;
    for (const weighted_event& parent : past) {
      const auto [all, due] = offspring_.mean_counts(parent, times);
      if (!(due > 0)) continue;
      const bool is_rare = due * most_wasted < all;
      parents_.emplace_back(parent, is_rare);
      means.push_back(parent.weight * (is_rare ? due : all));
    }
    choice_ = alias_table{means};
  }

  [[nodiscard]] std::size_t draw_count(random_engine& random) const {
    return draw_poisson(choice_.total(), std::exp(-choice_.total()), random);
  }

  /// It may fall outside the times.
  [[nodiscard]] event draw(random_engine& random) const {
    const auto& [parent, is_rare] = parents_[choice_.draw(random)];
    if (!is_rare) return offspring_.draw_child(parent, random);
    return settle_child(offspring_, parent, offspring_.within(parent, times_).draw(random), random);
  }

 private:
  /// Drawing a child within the times costs about so many free draws.
  static constexpr double most_wasted = 64;

  Offspring offspring_;
  interval times_;
  std::vector<std::pair<event, bool>> parents_;
  alias_table choice_;
};

}  // namespace stipple::detail
