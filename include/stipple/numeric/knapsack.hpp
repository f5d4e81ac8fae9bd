#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <stipple/numeric/constants.hpp>

namespace stipple::detail {

struct packing {
  /// In rising order.
  std::vector<std::size_t> items{};
  /// How much more the best packing may gain; 0 unless the search had to stop.
  double gap = 0;
};

/// The items of most gain within a budget, exactly, for whole or real costs.
///
/// It starts from the greedy packing and takes in items on both sides of where that broke off
/// (Pisinger's expanding core). It keeps only the packings that no other beats in both cost and
/// gain, and that could still win if items could be split.
class knapsack {
 public:
  knapsack(std::span<const double> gains, std::span<const double> costs)
      : gains_{gains.begin(), gains.end()}, costs_{costs.begin(), costs.end()} {
    for (std::size_t i = 0; i < gains.size(); ++i) {
      if (gains[i] > 0) order_.push_back(i);
      whole_ = whole_ && costs[i] == std::floor(costs[i]);
    }
    std::ranges::sort(order_, [&](std::size_t a, std::size_t b) {
      return std::pair{-worth(a), a} < std::pair{-worth(b), b};
    });
  }

  packing solve(double budget) {
    // Costs that add up to the budget must not miss it by rounding.
    room_ = whole_ ? std::floor(budget * (1 + 1e-12)) : budget * (1 + 1e-12);
    state greedy;
    std::size_t edge = 0;
    for (; edge < order_.size() && greedy.cost + costs_[order_[edge]] <= room_; ++edge)
      greedy = {greedy.cost + costs_[order_[edge]], greedy.gain + gains_[order_[edge]]};
    best_ = greedy;
    states_ = {greedy};
    changes_.assign(1, {});
    const double slope = edge < order_.size() ? worth(order_[edge]) : 0;
    const double ceiling = greedy.gain + slope * (room_ - greedy.cost);
    before_ = after_ = edge;
    while (!states_.empty() && (before_ > 0 || after_ < order_.size()) &&
           states_.size() < 2'000'000 && changes_.size() < 30'000'000) {
      const bool adding =
          after_ < order_.size() && (before_ == 0 || after_ - edge <= edge - before_);
      const std::size_t item = order_[adding ? after_++ : --before_];
      if (could_win(ceiling - std::abs(gains_[item] - slope * costs_[item])))
        toggle(item, adding ? 1 : -1);
    }

    packing result;
    std::vector<bool> taken(gains_.size());
    for (std::size_t k = 0; k < edge; ++k) taken[order_[k]] = true;
    for (std::uint32_t at = best_.change; at != 0; at = changes_[at].earlier)
      taken[changes_[at].item].flip();
    for (std::size_t i = 0; i < taken.size(); ++i) {
      if (taken[i]) result.items.push_back(i);
    }
    for (const state& each : states_)
      result.gap = std::max(result.gap, could_win(bound(each)) ? bound(each) - best_.gain : 0);
    return result;
  }

 private:
  struct state {
    double cost = 0;
    double gain = 0;
    std::uint32_t change = 0;
  };

  /// A packing is the greedy one with a chain of items toggled.
  struct change {
    std::uint32_t item = 0;
    std::uint32_t earlier = 0;
  };

  [[nodiscard]] double worth(std::size_t item) const { return gains_[item] / costs_[item]; }
  [[nodiscard]] bool could_win(double gain) const { return gain > best_.gain * (1 + 1e-13); }

  [[nodiscard]] double bound(const state& each) const {
    if (each.cost <= room_)
      return each.gain + (after_ < order_.size() ? (room_ - each.cost) * worth(order_[after_]) : 0);
    return before_ > 0 ? each.gain - (each.cost - room_) * worth(order_[before_ - 1]) : -infinity;
  }

  /// Merges the states with and without the change, both in the order of cost.
  void toggle(std::size_t item, double sign) {
    merged_.clear();
    double highest = -infinity;
    for (std::size_t kept = 0, moved = 0; kept < states_.size() || moved < states_.size();) {
      const bool is_moved = kept == states_.size() ||
                            (moved < states_.size() &&
                             states_[moved].cost + sign * costs_[item] < states_[kept].cost);
      state next = states_[is_moved ? moved++ : kept++];
      if (is_moved)
        next = {next.cost + sign * costs_[item], next.gain + sign * gains_[item], next.change};
      if (next.gain <= highest) continue;
      highest = next.gain;
      const bool wins = next.cost <= room_ && next.gain > best_.gain;
      if (!wins && !could_win(bound(next))) continue;
      if (is_moved) {
        changes_.push_back({static_cast<std::uint32_t>(item), next.change});
        next.change = static_cast<std::uint32_t>(changes_.size() - 1);
      }
      if (wins) best_ = next;
      if (!merged_.empty() && merged_.back().cost == next.cost) merged_.pop_back();
      merged_.push_back(next);
    }
    states_.swap(merged_);
  }

  std::vector<double> gains_;
  std::vector<double> costs_;
  std::vector<std::size_t> order_;  // By falling gain for cost.
  bool whole_ = true;
  double room_ = 0;
  std::size_t before_ = 0;  // The core is the items from here to just before `after_`.
  std::size_t after_ = 0;
  state best_;
  std::vector<state> states_;
  std::vector<state> merged_;
  std::vector<change> changes_;
};

}  // namespace stipple::detail
