#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple::detail {

/// Draws a baseline's events in time order, by thinning under its bounds.
class background_sampler {
 public:
  background_sampler(std::size_t types, double start, double end)
      : bounds_(types), time_{start}, bounds_until_{start}, end_{end} {}

  /// Once the end is passed, the time is infinite.
  template <baseline Baseline>
  event next(const Baseline& rates, random_engine& random) {
    while (true) {
      time_ = types_.total() > 0 ? time_ + random.exponential() / types_.total() : infinity;
      if (time_ > bounds_until_) {
        if (bounds_until_ >= end_) return {infinity};
        time_ = bounds_until_;
        renew_bounds(rates);
        continue;
      }
      const std::size_t type = types_.draw(random);
      const double rate = rates.rate(type, time_);
      if (rate >= bounds_[type] || random.uniform() * bounds_[type] < rate) return {time_, type};
    }
  }

 private:
  template <class Baseline>
  void renew_bounds(const Baseline& rates) {
    bounds_until_ = end_;
    for (std::size_t type = 0; type < bounds_.size(); ++type) {
      const rate_bound bound = rates.bound(type, time_);
      bounds_[type] = bound.rate;
      bounds_until_ = std::min(bounds_until_, bound.until);
    }
    types_ = alias_table{bounds_};
  }

  std::vector<double> bounds_;
  alias_table types_;
  double time_;
  double bounds_until_;
  double end_;
};

}  // namespace stipple::detail
