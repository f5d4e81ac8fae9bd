#pragma once

// A wall clock in model time, for what repeats by the day, the week or the year.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <stipple/core/time_axis.hpp>
#include <stipple/numeric/constants.hpp>

namespace stipple::detail {

/// The stretches of model time over which a clock's offset from UTC stays the same.
class offset_table {
 public:
  struct stretch {
    std::int64_t offset = 0;
    double until = infinity;
  };

  explicit offset_table(const time_axis& axis) {
    for (const clock_setting& each : axis.clock.settings()) {
      if (!stretches_.empty()) stretches_.back().until = axis.time_of({each.from});
      stretches_.push_back({each.offset});
    }
  }

  [[nodiscard]] const stretch& at(double time) const {
    return *std::upper_bound(stretches_.begin(), stretches_.end() - 1, time,
                             [](double given, const stretch& each) { return given < each.until; });
  }

 private:
  std::vector<stretch> stretches_;
};

/// The reading of the clock from which cycles of this length are counted: Monday at midnight for
/// hours, days and weeks, and New Year for a year. Other lengths, such as the tide's, do not go by
/// the clock.
inline std::optional<std::int64_t> cycle_start(double period, const time_axis& axis) {
  namespace chrono = std::chrono;
  const auto is_whole = [](double count) {
    return count > 0.5 && std::abs(count - std::round(count)) < 1e-9 * count;
  };
  const double days = period * seconds_in(axis.unit) / seconds_a_day;
  auto start = chrono::floor<chrono::days>(
      chrono::sys_seconds{chrono::seconds{axis.clock.reading_at(axis.origin).seconds}});
  if (days >= 365 && days <= 366) {
    start = chrono::year_month_day{start}.year() / 1 / 1;
  } else if (is_whole(days) || is_whole(1 / days)) {
    start -= chrono::weekday{start} - chrono::Monday;
  } else {
    return {};
  }
  return chrono::sys_seconds{start}.time_since_epoch().count();
}

/// Where model time stands in a cycle: at (time + shift) modulo the period.
class cycle_clock {
 public:
  struct stretch {
    double shift = 0;
    /// When the clock is next put forward or back.
    double until = infinity;
  };

  /// Cycles are counted from time 0.
  cycle_clock() = default;

  /// Cycles go by the clock of the axis, if there is one and the period suits it.
  cycle_clock(std::optional<double> period, const std::optional<time_axis>& axis) {
    const auto start = period && axis ? cycle_start(*period, *axis) : std::nullopt;
    if (!start) return;
    axis->clock.check_is_one("a cycle of hours or days");
    held_ = std::make_shared<const table>(table{*axis, offset_table{*axis},
                                                hair * *period - axis->time_of({*start}),
                                                1 / seconds_in(axis->unit)});
  }

  [[nodiscard]] stretch at(double time) const {
    if (!held_) return {};
    const auto& [offset, until] = held_->offsets.at(time);
    return {held_->shift + held_->per_second * static_cast<double>(offset), until};
  }

  /// Nothing if cycles are counted from time 0.
  [[nodiscard]] std::optional<time_axis> axis() const {
    return held_ ? std::optional{held_->axis} : std::nullopt;
  }

 private:
  /// Cycles start this share of a period early, so that an event stamped on an edge falls after it
  /// however its time was rounded.
  static constexpr double hair = 1e-11;

  struct table {
    time_axis axis;
    offset_table offsets;
    double shift;
    double per_second;
  };

  std::shared_ptr<const table> held_;
};

}  // namespace stipple::detail
