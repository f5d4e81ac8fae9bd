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
  struct source_sums {
    /// Of exp(rate * (time - origin)).
    double grown = 0;
    /// The same with each term times (time - origin).
    double dated = 0;
    double count = 0;
  };

  exponential_levels(double rate, std::size_t sources, double start)
      : rate_{rate}, time_{start}, origin_{start}, sums_(sources) {}

  void move_to(double time) {
    if (time == time_) return;
    release_held();
    time_ = time;
    if (!is_near_origin(time)) move_origin();
    growth_ = std::exp(rate_ * (time - origin_));
    decay_ = 1 / growth_;
  }

  /// For a time near the origin, whose growth is known.
  void move_to(double time, double growth) {
    if (time == time_) return;
    release_held();
    time_ = time;
    growth_ = growth;
    decay_ = 1 / growth;
  }

  /// An event of the present moment.
  void hold(std::size_t source) {
    if (last_held_ != none) held_.push_back(last_held_);
    last_held_ = source;
  }

  void record(const event& next) {
    move_to(next.time);
    hold(next.type);
  }

  [[nodiscard]] double origin() const { return origin_; }
  [[nodiscard]] bool is_near_origin(double time) const {
    return rate_ * (time - origin_) <= most_exponent;
  }
  [[nodiscard]] double decay() const { return decay_; }
  [[nodiscard]] const source_sums* sums() const { return sums_.data(); }

  [[nodiscard]] double read(quantity asked, std::size_t source) const {
    const double level = sums_[source].grown * decay_;
    if (asked == quantity::density) return rate_ * level;
    if (asked == quantity::integral) return sums_[source].count - level;
    return rate_ * (level + static_cast<double>(std::ranges::count(held_, source)) +
                    (last_held_ == source ? 1 : 0));
  }

  /// Adds `factor` times the slope of the density or the integral by the rate.
  void add_slopes(quantity asked, std::size_t source, double factor, double* slopes) const {
    const source_sums& own = sums_[source];
    const double aged = ((time_ - origin_) * own.grown - own.dated) * decay_;
    *slopes += factor * (asked == quantity::integral ? aged : own.grown * decay_ - rate_ * aged);
  }

  /// Adds `factor` times every source's density.
  void add_densities(double factor, double* sums) const {
    for_each_index(sums_.size(), [sums, scale = factor * rate_ * decay_, own = sums_.data()](
                                     std::size_t i) { sums[i] += scale * own[i].grown; });
  }

 private:
  static constexpr double most_exponent = 128;
  static constexpr std::size_t none = -1;

  void release_held() {
    if (last_held_ == none) return;
    release(std::exchange(last_held_, none));
    if (!held_.empty()) release_ties();
  }

  [[gnu::noinline]] void release_ties() {
    for (const std::size_t source : held_) release(source);
    held_.clear();
  }

  void release(std::size_t source) {
    source_sums& own = sums_[source];
    if (own.grown == 0) note_felt(source);
    own = {own.grown + growth_, own.dated + growth_ * (time_ - origin_), own.count + 1};
  }

  [[gnu::noinline]] void note_felt(std::size_t source) { felt_.push_back(source); }

  void move_origin() {
    const double shift = time_ - std::exchange(origin_, time_);
    const double decay = std::exp(-rate_ * shift);
    std::erase_if(felt_, [&](std::size_t source) {
      source_sums& own = sums_[source];
      const bool faded = own.grown * decay < 1e-200;
      own.dated = faded ? 0 : (own.dated - shift * own.grown) * decay;
      own.grown = faded ? 0 : own.grown * decay;
      return faded;
    });
  }

  double rate_;
  double time_;
  double origin_;
  double growth_ = 1;
  double decay_ = 1;
  std::vector<source_sums> sums_;
  std::size_t last_held_ = none;   // The events of the present moment:
  std::vector<std::size_t> held_;  // the last one, and any others.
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
