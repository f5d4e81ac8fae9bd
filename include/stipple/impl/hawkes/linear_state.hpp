#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/impl/hawkes/recurrence.hpp>

namespace stipple::detail {

/// What the states of linear models share: each type's rate is a share
/// of its baseline, plus a sum that `Effects` keeps.
template <class Effects>
class linear_state {
 public:
  linear_state(any_baseline background, std::vector<double> shares, Effects sums, double start)
      : baseline_{std::move(background)},
        shares_{std::move(shares)},
        effects_{std::move(sums)},
        time_{start},
        banked_(shares_.size()),
        read_until_(shares_.size()) {}

  [[nodiscard]] double time() const { return time_; }

  void advance(double time) {
    observe(true);
    time_ = time;
  }

  void skip(double time) {
    observe(false);
    time_ = time;
  }

  void record(const event& next, double share = 1) {
    effects_.record({time_, next.type, next.mark}, share);
  }

  [[nodiscard]] double background_rate(std::size_t type) const {
    return shares_[type] * baseline_.rate(type, time_);
  }
  double intensity(std::size_t type) {
    return background_rate(type) + effects_.sum(quantity::density, time_, type);
  }
  double score(const event& next) { return std::log(intensity(next.type)); }

  double compensator(std::size_t type) {
    if (!observing_) return banked_[type];
    banked_[type] +=
        shares_[type] * baseline_.integral(type, std::exchange(read_until_[type], time_), time_);
    return banked_[type] + effects_.sum(quantity::integral, time_, type);
  }

  rate_bound bound() {
    rate_bound total{.rate = 0};
    for (std::size_t type = 0; type < shares_.size(); ++type) {
      const rate_bound part = baseline_.bound(type, time_);
      total = {
          total.rate + shares_[type] * part.rate + effects_.sum(quantity::ceiling, time_, type),
          std::min(total.until, part.until)};
    }
    return total;
  }

 protected:
  [[nodiscard]] const any_baseline& background() const { return baseline_; }
  [[nodiscard]] Effects& effects() { return effects_; }
  [[nodiscard]] bool observing() const { return observing_; }

 private:
  void observe(bool wanted) {
    for (std::size_t type = 0; observing_ != wanted && type < banked_.size(); ++type) {
      banked_[type] = wanted ? banked_[type] - effects_.sum(quantity::integral, time_, type)
                             : compensator(type);
      read_until_[type] = time_;
    }
    observing_ = wanted;
  }

  any_baseline baseline_;
  std::vector<double> shares_;
  Effects effects_;
  double time_;
  bool observing_ = false;
  std::vector<double> banked_;
  std::vector<double> read_until_;
};

}  // namespace stipple::detail
