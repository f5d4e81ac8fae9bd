#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include <stipple/impl/hawkes/memory.hpp>
#include <stipple/impl/hawkes/triggering.hpp>

namespace stipple::detail {

/// Each source's sum of one exponential kernel over its past events.
///
/// An event is stored as grown from a recent origin, so that time moves on for all sources by one
/// exponential. When the origin moves, only the sources that are still felt are touched.
class exponential_levels {
 public:
  exponential_levels(double rate, std::size_t sources, double start)
      : rate_{rate},
        time_{start},
        origin_{start},
        grown_(sources),
        dated_(sources),
        counts_(sources) {}

  void move_to(double time) {
    if (time == time_) return;
    for (const std::size_t source : held_) {
      if (grown_[source] == 0) felt_.push_back(source);
      grown_[source] += growth_;
      dated_[source] += growth_ * (time_ - origin_);
      ++counts_[source];
    }
    held_.clear();
    time_ = time;
    if (rate_ * (time - origin_) > 128) move_origin();
    growth_ = std::exp(rate_ * (time - origin_));
    decay_ = 1 / growth_;
  }

  void record(const event& next) {
    move_to(next.time);
    held_.push_back(next.type);
  }

  [[nodiscard]] double read(quantity asked, std::size_t source) const {
    const double level = grown_[source] * decay_;
    if (asked == quantity::density) return rate_ * level;
    if (asked == quantity::integral) return counts_[source] - level;
    return rate_ * (level + static_cast<double>(std::ranges::count(held_, source)));
  }

  /// Adds `factor` times the slope of the density or the integral by the rate.
  void add_slopes(quantity asked, std::size_t source, double factor, double* slopes) const {
    const double aged = ((time_ - origin_) * grown_[source] - dated_[source]) * decay_;
    *slopes +=
        factor * (asked == quantity::integral ? aged : grown_[source] * decay_ - rate_ * aged);
  }

  /// Adds `factor` times every source's density.
  void add_densities(double factor, double* sums) const {
    add_scaled(sums, factor * rate_ * decay_, grown_.data(), grown_.size());
  }

 private:
  void move_origin() {
    const double shift = time_ - std::exchange(origin_, time_);
    const double decay = std::exp(-rate_ * shift);
    std::erase_if(felt_, [&](std::size_t source) {
      const bool faded = grown_[source] * decay < 1e-200;
      dated_[source] = faded ? 0 : (dated_[source] - shift * grown_[source]) * decay;
      grown_[source] = faded ? 0 : grown_[source] * decay;
      return faded;
    });
  }

  double rate_;
  double time_;
  double origin_;
  double growth_ = 1;
  double decay_ = 1;
  std::vector<double> grown_;  // The sum of exp(rate * (time - origin)).
  std::vector<double> dated_;  // The same with each term times (time - origin).
  std::vector<double> counts_;
  std::vector<std::size_t> held_;  // The events of the present moment.
  std::vector<std::size_t> felt_;
};

/// The same for any kernel and marks, with a memory for each source.
class general_levels {
 public:
  general_levels(std::shared_ptr<const triggering> unit, std::size_t sources, const walk_plan& plan)
      : unit_{std::move(unit)},
        rule_{std::make_shared<const recurrence>(*unit_->laws[0], plan.end - plan.start,
                                                 plan.gradient ? 1 + unit_->kernel_size : 1)},
        weights_(plan.gradient ? 1 + unit_->marks_size : 1, 1.0),
        memories_(sources, memory{*rule_, weights_.size(), plan.start}),
        time_{plan.start} {}

  void move_to(double time) { time_ = time; }

  void record(const event& next) {
    if (unit_->marks_size > 0) unit_->marks.weigh(0, next.mark, weights_);
    for (std::size_t i = 0; i < weights_.size(); ++i)
      memories_[next.type].add(next.time, i, weights_[i]);
  }

  double read(quantity asked, std::size_t source) {
    return memories_[source].read(time_, asked)[0];
  }

  /// By the kernel's parameters, and then the marks'.
  void add_slopes(quantity asked, std::size_t source, double factor, double* slopes) {
    const std::span<const double> sums = memories_[source].read(time_, asked);
    for (std::size_t p = 1; p <= unit_->kernel_size; ++p)
      *slopes++ += factor * sums[p * weights_.size()];
    for (std::size_t p = 1; p <= unit_->marks_size; ++p) *slopes++ += factor * sums[p];
  }

  void add_densities(double factor, double* sums) {
    for (std::size_t source = 0; source < memories_.size(); ++source)
      sums[source] += factor * read(quantity::density, source);
  }

 private:
  std::shared_ptr<const triggering> unit_;
  std::shared_ptr<const recurrence> rule_;
  std::vector<double> weights_;
  std::vector<memory> memories_;
  double time_;
};

using source_levels = std::variant<exponential_levels, general_levels>;

/// `unit` is of a model of one type.
inline source_levels levels_for(const std::shared_ptr<const triggering>& unit, std::size_t sources,
                                const walk_plan& plan) {
  // The density of an exponential at 0 is its rate.
  if (unit->plain_exponential)
    return exponential_levels{unit->laws[0]->density(0), sources, plan.start};
  return general_levels{unit, sources, plan};
}

}  // namespace stipple::detail
