#pragma once

#include <algorithm>
#include <array>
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

  /// Room for the weight of each of the rule's occupancies, by stage and then padded term.
  std::span<double> weights_for(const recurrence& rule) {
    const std::size_t size = rule.own_stages() * rule.stride();
    const auto found = std::ranges::find(parts_, &rule, &part::rule);
    if (found != parts_.end()) return {weights_.data() + found->first, size};
    parts_.push_back({&rule, weights_.size()});
    weights_.resize(weights_.size() + size);
    for (occupancy& each : known_) each.chances.resize(std::max(each.chances.size(), size));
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
      total +=
          dot(&weights_[first], occupancy_at(*rule, wait), rule->own_stages() * rule->stride());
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
    for (const part& each : parts_) {
      if (each.rule->terms() == 0) continue;
      const double* const early = occupancy_at(*each.rule, from);
      const double* const late = occupancy_at(*each.rule, to);
      in_vectors<4>([&]<class Pack>() {
        add_bounds<Pack>(each, {from, to}, early, late, values, slopes);
      });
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
  struct occupancy {
    const recurrence* rule = nullptr;
    double wait = 0;
    std::size_t used = 0;
    aligned_vector chances;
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

  /// The ends of a cell are read again for its halves, and for the other types.
  const double* occupancy_at(const recurrence& rule, double wait) {
    occupancy* found = known_.data();
    for (occupancy& each : known_) {
      if (each.rule == &rule && each.wait == wait) {
        each.used = ++uses_;
        return each.chances.data();
      }
      found = each.used < found->used ? &each : found;
    }
    rule.padded_occupancy(wait, found->chances.data(), rule.own_stages());
    found->rule = &rule;
    found->wait = wait;
    found->used = ++uses_;
    return found->chances.data();
  }

  /// A pack of a single term has only that in it.
  template <class Pack>
  STIPPLE_IN_PACKS void add_bounds(const part& own, interval cell, const double* early,
                                   const double* late, value_range& values,
                                   value_range& slopes) const {
    const recurrence& rule = *own.rule;
    const std::size_t stride = rule.stride();
    const auto read = [stride](const double* first) STIPPLE_IN_PACKS {
      if (stride > 1) return Pack::at(first);
      Pack one = 0;
      one.lanes[0] = *first;
      return one;
    };
    std::array<Pack, 4> sums{0, 0, 0, 0};
    for (std::size_t stage = 0; stage < rule.own_stages(); ++stage) {
      const double peak = rule.peak_occupancy(stage);
      const auto moves = static_cast<double>(stage);
      for (std::size_t k = 0, i = stage * stride; k < rule.terms();
           k += Pack::width, i += Pack::width) {
        const Pack rates = read(rule.rates().data() + k);
        const Pack low = min(read(early + i), read(late + i));
        const Pack ends = max(read(early + i), read(late + i));
        const Pack high =
            if_less(rates * cell.start, moves, if_less(moves, rates * cell.end, peak, ends), ends);
        const Pack weight = read(&weights_[own.first + i]);
        const Pack flow =
            rates * ((stage + 1 < rule.own_stages() ? read(&weights_[own.first + i + stride]) : 0) -
                     weight);
        sums[0] += min(weight * low, weight * high);
        sums[1] += max(weight * low, weight * high);
        sums[2] += min(flow * low, flow * high);
        sums[3] += max(flow * low, flow * high);
      }
    }
    values = {values.lowest + sums[0].sum(), values.highest + sums[1].sum()};
    slopes = {slopes.lowest + sums[2].sum(), slopes.highest + sums[3].sum()};
  }

  std::vector<part> parts_;
  aligned_vector weights_;
  std::vector<pulse> pulses_;
  std::array<occupancy, 8> known_;
  std::size_t uses_ = 0;
};

}  // namespace stipple::detail
