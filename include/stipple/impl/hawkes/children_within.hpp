#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/impl/kernels/delay_law.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple::detail {

/// The part of a kernel that falls into some times, after a parent.
inline double mass_within(const delay_law& law, const event& parent, const interval& times) {
  return law.cdf(times.end - parent.time) - law.cdf(std::max(times.start - parent.time, 0.0));
}

/// Those children of one event that are born in a stretch of time. It refers to the kernels.
class children_within {
 public:
  /// The children of one type; `mass` is the part of the kernel that they are counted from.
  struct link {
    std::size_t target;
    double ratio;
    const delay_law* law;
    double mass;
  };

  children_within(std::vector<link> links, double parent_time, const interval& times)
      : links_{std::move(links)},
        parent_time_{parent_time},
        times_{times},
        ages_{std::max(times.start - parent_time, 0.0), times.end - parent_time} {
    std::vector<double> means;
    double counted_mean = 0;
    for (std::size_t i = 0; i < links_.size(); ++i) {
      const auto& [target, ratio, law, mass] = links_[i];
      levels_.push_back(i > 0 && law == links_[i - 1].law
                            ? levels_.back()
                            : interval{law->cdf(ages_.start), law->cdf(ages_.end)});
      means.push_back(ratio * std::max(levels_[i].end - levels_[i].start, 0.0));
      counted_mean += ratio * mass;
    }
    choice_ = alias_table{means};
    share_ = choice_.total() / counted_mean;
  }

  /// Of all children that are counted.
  [[nodiscard]] double share() const { return share_; }

  /// One's time and type, by inverting the kernel's cdf.
  event draw(random_engine& random) const {
    const std::size_t i = choice_.draw(random);
    const double level = std::lerp(levels_[i].end, levels_[i].start, random.uniform());
    const double wait =
        positive_root([&](double later) { return links_[i].law->cdf(ages_.start + later) - level; },
                      ages_.end - ages_.start, ages_.end - ages_.start);
    return {std::min(std::max(parent_time_, times_.start) + wait, times_.end), links_[i].target};
  }

 private:
  std::vector<link> links_;
  double parent_time_;
  interval times_;
  interval ages_;
  std::vector<interval> levels_;
  alias_table choice_;
  double share_;
};

}  // namespace stipple::detail
