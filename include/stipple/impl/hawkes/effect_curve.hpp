#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/impl/hawkes/recurrence.hpp>

namespace stipple::detail {

/// What past events will add to one type's drive, by the time from now, if no other event comes.
/// Unlike a memory it can be read in any order, which finding roots needs.
class effect_curve {
 public:
  void clear() {
    parts_.clear();
    weights_.clear();
    pulses_.clear();
  }

  /// Room for the weight of each of the rule's occupancies, by stage and then term.
  std::span<double> weights_for(const recurrence& rule) {
    const std::size_t size = rule.stages() * rule.terms();
    const auto found = std::ranges::find(parts_, &rule, &part::rule);
    if (found != parts_.end()) return {weights_.data() + found->first, size};
    parts_.push_back({&rule, weights_.size()});
    weights_.resize(weights_.size() + size);
    early_.resize(std::max(early_.size(), size));
    late_.resize(early_.size());
    return {weights_.data() + parts_.back().first, size};
  }

  /// An event that is summed directly.
  void add_pulse(const recurrence& rule, double age, double weight) {
    if (weight != 0) pulses_.push_back({&rule, age, weight});
  }

  double at(double wait) {
    double total = 0;
    for (const auto& [rule, first] : parts_) {
      if (rule->terms() == 0) continue;
      rule->occupancy(wait, early_);
      total += dot(&weights_[first], early_.data(), rule->stages() * rule->terms());
    }
    for (const auto& [rule, age, weight] : pulses_)
      total += weight * rule->law().density(age + wait);
    return total;
  }

  struct bounds {
    value_range values{0, 0};
    /// Whether it is known only to rise or only to fall.
    bool monotone = false;
  };

  /// Term by term, each of which has one peak at most. The slope is a sum of the same terms.
  bounds examine(double from, double to) {
    value_range values{0, 0};
    value_range slopes{0, 0};
    for (const auto& [rule, first] : parts_) {
      const std::size_t terms = rule->terms();
      if (terms == 0) continue;
      rule->occupancy(from, early_);
      rule->occupancy(to, late_);
      for (std::size_t stage = 0, i = 0; stage < rule->stages(); ++stage) {
        const double peak = recurrence::peak_occupancy(stage);
        const auto moves = static_cast<double>(stage);
        for (const double rate : rule->rates()) {
          const bool peaks = rate * from < moves && moves < rate * to;
          const value_range term{std::min(early_[i], late_[i]),
                                 peaks ? peak : std::max(early_[i], late_[i])};
          const double inflow = stage + 1 < rule->stages() ? weights_[first + i + terms] : 0;
          widen(values, weights_[first + i], term);
          widen(slopes, rate * (inflow - weights_[first + i]), term);
          ++i;
        }
      }
    }
    for (const auto& [rule, age, weight] : pulses_) {
      const double early = rule->law().density(age + from);
      const double late = rule->law().density(age + to);
      const bool rises = age + from < rule->peak_age();
      const bool falls = rule->peak_age() < age + to;
      widen(values, weight,
            {std::min(early, late),
             rises && falls ? rule->law().density(rule->peak_age()) : std::max(early, late)});
      widen(slopes, weight, {falls ? -infinity : 0.0, rises ? infinity : 0.0});
    }
    return {values, slopes.lowest >= 0 || slopes.highest <= 0};
  }

  /// The waits at which a kernel that starts now has peaked and is well on its way down. A bump
  /// could hide between the nodes of a panel that is not cut there.
  [[nodiscard]] std::vector<double> landmarks() const {
    std::vector<double> waits;
    for (const part& each : parts_) {
      if (each.rule->peak_age() > 0)
        waits.insert(waits.end(), {each.rule->peak_age(), 3 * each.rule->peak_age()});
    }
    std::ranges::sort(waits);
    return waits;
  }

 private:
  struct part {
    const recurrence* rule;
    std::size_t first;
  };
  struct pulse {
    const recurrence* rule;
    double age;
    double weight;
  };

  static void widen(value_range& total, double weight, const value_range& term) {
    total.lowest += weight * (weight > 0 ? term.lowest : term.highest);
    total.highest += weight * (weight > 0 ? term.highest : term.lowest);
  }

  std::vector<part> parts_;
  std::vector<double> weights_;
  std::vector<pulse> pulses_;
  std::vector<double> early_;
  std::vector<double> late_;
};

}  // namespace stipple::detail
