#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/summary.hpp>
#include <stipple/impl/core/ticks.hpp>

namespace stipple::detail {

/// Finds the round times that stamps favour, as those do that people write down.
class heap_search {
 public:
  heap_search(std::span<const double> stamps, const data_summary& summary,
              std::optional<time_axis> axis)
      : axis_{std::move(axis)},
        count_{static_cast<double>(summary.scored)},
        rate_{count_ / summary.duration} {
    constexpr std::size_t enough = 20'000;
    for (std::size_t i = 0; i < stamps.size(); i += 1 + stamps.size() / enough) {
      distinct_ += some_.empty() || some_.back() != stamps[i] ? 1 : 0;
      some_.push_back(stamps[i]);
    }
  }

  /// The finest bins, from `tick` up, among which no heap is left that matters.
  [[nodiscard]] double width_from(double tick) const {
    double width = tick;
    double share = 1;
    for (const double wider : round_widths(tick)) {
      if (wider < 1.9 * width) continue;
      const double own = share_on(wider);
      if (!matters(own, share * width / wider, wider / width, wider)) continue;
      width = wider;
      share = own;
    }
    return width;
  }

 private:
  [[nodiscard]] std::vector<double> round_widths(double tick) const {
    std::vector<double> widths{1, 60, 300, 900, 1800, 3600, seconds_a_day};
    if (axis_) {
      for (double& each : widths) each /= seconds_in(axis_->unit);
      return widths;
    }
    widths = {15, 30, 60};
    for (int power = static_cast<int>(std::floor(std::log10(tick)));
         std::pow(10, power) * rate_ < count_ / 100; ++power)
      widths.insert(widths.end(), {std::pow(10, power), 5 * std::pow(10, power)});
    std::ranges::sort(widths);
    return widths;
  }

  [[nodiscard]] double share_on(double width) const {
    const auto is_on = [&](double time) {
      if (!axis_) return std::abs(std::remainder(time, width)) < 1e-7 * width;
      const std::int64_t fraction = axis_->reading_at(time).nanoseconds;
      return std::min(fraction, billion - fraction) < 1000 &&
             second_at(*axis_, time) % std::llround(width * seconds_in(axis_->unit)) == 0;
    };
    return static_cast<double>(std::ranges::count_if(some_, is_on)) /
           static_cast<double>(some_.size());
  }

  /// `steps` narrow bins make one of the width.
  [[nodiscard]] bool matters(double share, double by_chance, double steps, double width) const {
    constexpr double plain_deviations = 5;
    constexpr double least_excess = 0.04;
    // Midnight may well be a busy hour.
    constexpr double least_at_midnight = 0.2;
    constexpr double large_variance = 0.25;
    const double excess = share - by_chance;
    const bool is_day = axis_ && width > day_on(*axis_) / 2;
    if (excess < (is_day ? least_at_midnight : least_excess) ||
        excess < plain_deviations * std::sqrt(by_chance * (1 - by_chance) / distinct_))
      return false;
    const double extra_ties = excess * excess * count_ * rate_ * width / 2;
    return excess * excess * steps > large_variance || extra_ties > std::sqrt(count_) / 2;
  }

  std::optional<time_axis> axis_;
  std::vector<double> some_;
  double distinct_ = 0;
  double count_;
  double rate_;
};

}  // namespace stipple::detail
