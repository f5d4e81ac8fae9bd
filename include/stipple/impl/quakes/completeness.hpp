#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <stipple/marks/distribution.hpp>

namespace stipple::detail {

/// About a tenth of a magnitude, in whole bins.
inline double magnitude_step(double bin_width) {
  constexpr double tenth = 0.1;
  return bin_width > 0 ? bin_width * std::ceil(tenth / bin_width - bin_slack) : tenth;
}

/// After an event of magnitude M, a catalogue misses some of those below M - 4.5 - 0.75 log10(days)
/// (Helmstetter, Kagan and Jackson 2006). This follows that threshold forward in time, in steps
/// above the least magnitude.
class moving_completeness {
 public:
  /// Without the length of a day, the catalogue is taken as complete.
  moving_completeness(const gutenberg_richter_values& law, std::optional<double> day)
      : minimum_{law.minimum}, step_{magnitude_step(law.bin_width)}, day_{day} {}

  [[nodiscard]] double step() const { return step_; }

  /// So many steps of magnitude are missed just after this time, which must not go back.
  std::size_t level_at(double time) {
    while (!ends_.empty() && ends_.back() <= time) ends_.pop_back();
    return ends_.size();
  }

  /// When the last level that was asked for ends.
  [[nodiscard]] double next_change() const {
    if (ends_.empty()) return infinity;
    return ends_.back();
  }

  /// The least magnitude that is complete at a time.
  double threshold_at(double time) {
    return minimum_ + step_ * static_cast<double>(level_at(time));
  }
  bool is_complete(const event& next) {
    return next.mark >= threshold_at(next.time) - bin_slack * step_;
  }

  void record(const event& next) {
    constexpr double offset = 4.5;
    constexpr double slope = 0.75;
    constexpr double briefest = 1e-4;  // Of a day.
    for (std::size_t level = 0; day_; ++level) {
      const double days = std::pow(
          10.0, (next.mark - offset - minimum_ - step_ * static_cast<double>(level)) / slope);
      if (days < briefest) return;
      if (level == ends_.size()) ends_.push_back(-infinity);
      ends_[level] = std::max(ends_[level], next.time + days * *day_);
    }
  }

 private:
  double minimum_;
  double step_;
  std::optional<double> day_;
  std::vector<double> ends_;  // Of each level, the lowest first.
};

}  // namespace stipple::detail
