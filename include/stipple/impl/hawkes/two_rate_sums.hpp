#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <Eigen/Core>

#include <stipple/impl/hawkes/triggering.hpp>
#include <stipple/impl/hawkes/two_rate_drive.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The effects of past events under one exponential rate, or a self and a cross rate, and their
/// part in the log-likelihood and its gradient. Types go in vector lanes of `Width`.
template <int Width>
class two_rate_sums {
  using lane = Eigen::Array<double, Width, 1>;
  using moment = two_rate_drive::moment;

 public:
  explicit two_rate_sums(const triggering& model)
      : model_{&model},
        types_{model.types()},
        padded_{(types_ + Width - 1) / Width * Width},
        split_{model.grouping == sharing::self_cross},
        store_{filled((2 * types_ + 16) * padded_, 0)} {
    double* next = store_.data();
    const auto take = [&](std::size_t rows) { return std::exchange(next, next + rows * padded_); };
    // The density of an exponential at 0 is its rate.
    self_ = {model.laws.front()->density(0), take(1), take(1)};
    cross_ = {model.laws.back()->density(0), take(1), take(1)};
    for (double** row : {&counts_, &effects_, &aged_effects_, &self_aged_, &baselines_,
                         &self_jumps_, &by_self_jump_, &shares_, &clipped_decays_, &clipped_times_})
      *row = take(1);
    jumps_ = take(types_);
    by_jump_ = take(types_);
    impulse_ = take(2) + padded_;
    *impulse_ = 1;
    std::fill_n(clipped_decays_, padded_, 1.0);
    std::fill(baselines_ + types_, baselines_ + padded_, 1.0);
    for (std::size_t pair = 0; pair < types_ * types_; ++pair) {
      const std::size_t source = pair % types_;
      const std::size_t target = pair / types_;
      if (split_ && source == target) {
        self_jumps_[target] = model.ratios(pair) * self_.rate;
      } else {
        jumps_[source * padded_ + target] = model.ratios(pair) * cross_.rate;
      }
    }
  }

  two_rate_sums(const two_rate_sums&) = delete;
  two_rate_sums& operator=(const two_rate_sums&) = delete;

  [[nodiscard]] bool split() const { return split_; }
  /// Each type's baseline during the next step, for the caller to set.
  [[nodiscard]] std::span<double> baselines() { return {baselines_, types_}; }

  /// Whether any inhibition is left that is not lost in rounding.
  [[nodiscard]] bool inhibited() const {
    double least = 0;
    for (std::size_t type = 0; type < types_; ++type) {
      least = std::min({least, effects_[type] * self_.rate,
                        self_jumps_[type] * self_.level[type] * cross_.rate});
    }
    return least < -1e-17 * self_.rate * cross_.rate;
  }

  [[nodiscard]] two_rate_drive drive(std::size_t type, double level) const {
    return {
        level, {self_jumps_[type] * self_.level[type], effects_[type]}, {self_.rate, cross_.rate}};
  }

  /// An event enters as a row of zeros with a single one. Writing that one number alone would stall
  /// the vector load that follows.
  void enter(std::size_t type) {
    for (std::size_t k = 0; k < padded(); k += Width) {
      at(cross_.level + k) += at(impulse_ - type + k);
      at(effects_ + k) += at(jumps_ + type * padded() + k);
      if (split_) at(self_.level + k) += at(impulse_ - type + k);
    }
    ++counts_[type];
  }

  void decay(const moment step) {
    const auto fade = [wait = step.wait](double* level, double* aged, double by) {
      const lane faded = at(level) * by;
      at(level) = faded;
      at(aged) = at(aged) * by + wait * faded;
    };
    for (std::size_t k = 0; k < padded(); k += Width) {
      at(cross_.level + k) *= step.decays[1];
      fade(effects_ + k, aged_effects_ + k, step.decays[1]);
      if (split_) fade(self_.level + k, self_aged_ + k, step.decays[0]);
    }
  }

  /// A silent type would otherwise stick among the subnormal numbers, which are slow.
  void flush_subnormals() {
    for (double* sums : {self_.level, self_aged_, cross_.level, effects_, aged_effects_}) {
      for (double& sum : std::span{sums, types_}) sum = std::abs(sum) < 1e-300 ? 0 : sum;
    }
  }

  /// Reads the integral of the kernels at one end of an observed piece.
  void bank(double sign) {
    for (std::size_t type = 0; type < types_; ++type) {
      self_.spent[type] += sign * (counts_[type] - self_.level[type]);
      cross_.spent[type] += sign * (counts_[type] - cross_.level[type]);
      self_.by_rate -= sign * self_jumps_[type] * self_aged_[type] / self_.rate;
      cross_.by_rate -= sign * aged_effects_[type] / cross_.rate;
    }
  }

  /// Adds the slopes of something that depends on a type's drive in this way.
  void add_slopes(std::size_t type, const std::array<double, 2>& by_height,
                  const std::array<double, 2>& by_rate) {
    add_row(type, by_height[1]);
    cross_.by_rate += by_rate[1] * effects_[type] - by_height[1] * aged_effects_[type];
    if (!split_) return;
    by_self_jump_[type] += by_height[0] * self_.level[type];
    self_.by_rate +=
        self_jumps_[type] * (by_rate[0] * self_.level[type] - by_height[0] * self_aged_[type]);
  }

  /// Calls visit(type) for each type whose drive may fall below zero during a step.
  template <class Visit>
  void for_each_at_risk(const moment& step, Visit visit) {
    for (std::size_t k = 0; k < padded(); k += Width) {
      const lane own = at(self_jumps_ + k) * at(self_.level + k);
      const lane lowest = at(baselines_ + k) + own.min(own * step.decays[0]) +
                          at(effects_ + k).min(at(effects_ + k) * step.decays[1]);
      if (lowest.minCoeff() >= 0) continue;
      for (int i = 0; i < Width; ++i) {
        if (lowest[i] < 0) visit(k + i);
      }
    }
  }

  /// The whole of a ReLU's clipping in a step, for one rate and positive constant
  /// baselines. A drive is then negative until its effect has decayed to minus the baseline, which
  /// needs no search. The time until then is a logarithm that is only needed in sum.
  void clip_at_one_rate(const moment step) {
    const double scale = 1 / cross_.rate;
    lane least = lane::Ones();
    lane clipped = clipped_effect_;
    lane by_rate = clipped_by_rate_;
    for (std::size_t k = 0, end = padded(); k < end; k += Width) {
      const lane effect = at(effects_ + k);
      const lane level = at(baselines_ + k);
      const lane decay = (level / level.max(-effect)).max(step.decays[1]);
      const lane share = (1 - decay) * scale;
      at(shares_ + k) = share;
      clipped += share * effect;
      by_rate += step.wait * scale * (level + effect * step.decays[1]).min(0) -
                 share * at(aged_effects_ + k);
      least = least.min(at(clipped_decays_ + k) *= decay);
    }
    clipped_effect_ = clipped;
    clipped_by_rate_ = by_rate;
    if (least.minCoeff() < 1e-100) take_logarithms();
    // A branch on each type would often be guessed wrong. Few types are all taken, and many masked.
    if (Width < 8) {
      for (std::size_t type = 0; type < (Width == 1 ? 1 : types_); ++type)
        add_row(type, shares_[type]);
      return;
    }
    for (std::size_t first = 0; first < padded(); first += 64) {
      std::uint64_t mask = 0;
      const double* const shares = shares_ + first;
      for (std::size_t i = 0, end = std::min<std::size_t>(64, padded() - first); i < end; ++i)
        mask |= static_cast<std::uint64_t>(shares[i] > 0) << i;
      for (; mask != 0; mask &= mask - 1)
        add_row(first + std::countr_zero(mask), shares[std::countr_zero(mask)]);
    }
  }

  /// What the kernels' integrals and `clip_at_one_rate` add to the log-likelihood. Also adds all
  /// slopes to `gradient`, unless that is empty.
  double finish(std::span<double> gradient, bool clipped_at_one_rate) {
    if (clipped_at_one_rate) take_logarithms();
    double value = clipped_effect_.sum() + dot(baselines_, clipped_times_, types_);
    cross_.by_rate += clipped_by_rate_.sum() - value / cross_.rate;
    for (std::size_t target = 0; target < types_; ++target) {
      if (clipped_at_one_rate && !gradient.empty()) gradient[target] += clipped_times_[target];
      for (std::size_t source = 0; source < types_; ++source) {
        const bool own = split_ && source == target;
        memory_at_rate& memory = own ? self_ : cross_;
        const double by_jump = own ? by_self_jump_[target] : by_jump_[target * padded_ + source];
        const double ratio = model_->ratios(source, target);
        value -= ratio * memory.spent[source];
        if (gradient.empty()) continue;
        memory.by_rate += ratio * by_jump;
        gradient[model_->first_ratio + target * types_ + source] +=
            memory.rate * by_jump - memory.spent[source];
      }
    }
    if (gradient.empty()) return value;
    gradient[model_->kernel_entries.back()] += cross_.by_rate;
    if (split_) gradient[model_->kernel_entries.front()] += self_.by_rate;
    return value;
  }

 private:
  /// Sums over each source's past events at one decay rate.
  struct memory_at_rate {
    double rate = 0;
    double* level = nullptr;  // Of exp(-rate * age).
    double* spent = nullptr;
    double by_rate = 0;  // At fixed jumps.
  };

  static constexpr auto at = [](auto* values) { return Eigen::Map<lane>{values}; };

  /// The narrowest lane is only used for one type, and its loops then vanish.
  [[nodiscard]] std::size_t padded() const { return Width == 1 ? 1 : padded_; }

  void add_row(std::size_t target, double factor) {
    double* const row = by_jump_ + target * padded();
    double* const level = cross_.level;
    for (std::size_t k = 0, end = padded(); k < end; k += Width)
      at(row + k) += factor * at(level + k);
  }

  void take_logarithms() {
    for (std::size_t type = 0; type < types_; ++type)
      clipped_times_[type] -= std::log(std::exchange(clipped_decays_[type], 1.0)) / cross_.rate;
  }

  const triggering* model_;
  std::size_t types_;
  std::size_t padded_;
  bool split_;             // If not, the cross memory serves all pairs.
  Eigen::VectorXd store_;  // Holds all rows below, aligned.
  memory_at_rate self_;
  memory_at_rate cross_;
  double* counts_ = nullptr;
  double* effects_ = nullptr;       // Of the cross memory, by target.
  double* aged_effects_ = nullptr;  // Aged sums have each term times its age.
  double* self_aged_ = nullptr;
  double* baselines_ = nullptr;
  double* self_jumps_ = nullptr;  // Jumps are branching ratios times the rate.
  double* by_self_jump_ = nullptr;
  double* jumps_ = nullptr;    // By source and then target.
  double* by_jump_ = nullptr;  // By target and then source.
  double* impulse_ = nullptr;
  double* shares_ = nullptr;          // The integral of the decay over the last clipped stretch.
  double* clipped_decays_ = nullptr;  // The product of the decays over clipped stretches.
  double* clipped_times_ = nullptr;
  lane clipped_effect_ = lane::Zero();
  lane clipped_by_rate_ = lane::Zero();
};

}  // namespace stipple::detail
