#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include <stipple/core/sequence.hpp>
#include <stipple/numeric/elementary.hpp>
#include <stipple/support/random.hpp>

namespace stipple::detail {

/// Simulates one type with a constant baseline and one exponential, exactly and in time order
/// (Dassios and Zhao, 2013). Its state is the mean number of children still to come. The next
/// background event and the next child would each leave less of that, and the one that leaves more
/// comes first. That needs no logarithm, so those are taken in batches.
class exponential_run {
 public:
  exponential_run(double baseline, double ratio, double rate, interval span)
      : mean_gap_{1 / baseline}, ratio_{ratio}, rate_{rate}, time_{span.start}, end_{span.end} {}

  /// The times of the next events; none once the end is reached.
  std::span<const double> next_times(random_engine& random) {
    if (time_ > end_) return {};
    draw_batch(random);
    return {times_.begin(), time_ <= end_ ? times_.end() : std::ranges::upper_bound(times_, end_)};
  }

 private:
  static constexpr std::size_t batch = 256;

  void draw_batch(random_engine& given) {
    std::array<double, 2 * batch> logs;
    std::array<double, batch> decays;
    random_engine random = given;
    in_vectors<4>([&]<class>() {
      for (double& value : logs) value = 1 - random.uniform();
      log_in_place(logs);
      for (std::size_t i = 0; i < batch; ++i) decays[i] = logs[i] * (rate_ * mean_gap_);
      exp_in_place(decays);
      std::array<double, batch> befores;
      double to_come = to_come_;
      const double ratio = ratio_;
      for (std::size_t i = 0; i < batch; ++i) {
        befores[i] = to_come;
        to_come = std::max(to_come * decays[i] + ratio, to_come + (logs[batch + i] + ratio));
      }
      to_come_ = to_come;
      // The share that is left at the next child, if there is one.
      for (std::size_t i = 0; i < batch; ++i) decays[i] = 1 + logs[batch + i] / befores[i];
      for (double& share : decays) share = share > no_child ? share : no_child;
      std::array<double, batch> shares = decays;
      log_in_place(decays);
      for (std::size_t i = 0; i < batch; ++i) {
        const double background = -logs[i] * mean_gap_;
        const double child = (shares[i] > no_child ? 0 : infinity) - decays[i] * (1 / rate_);
        times_[i] = child < background ? child : background;
      }
      add_up();
    });
    given = random;
  }

  /// A tie would cut a child off from its parent, so a wait lost in rounding is kept as one step.
  void add_up() {
    double time = time_;
    for (double& wait : times_) {
      double later = time + wait;
      if (later == time) [[unlikely]]
        later = std::nextafter(time, infinity);
      wait = time = later;
    }
    time_ = time;
  }

  static constexpr double no_child = 1e-300;

  double mean_gap_;
  double ratio_;
  double rate_;
  double time_;
  double end_;
  double to_come_ = 0;
  std::array<double, batch> times_{};
};

}  // namespace stipple::detail
