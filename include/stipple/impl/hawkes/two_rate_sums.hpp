#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <stipple/impl/hawkes/triggering.hpp>
#include <stipple/impl/hawkes/two_rate_drive.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The effects of past events under one exponential rate, or a self and a cross rate, and their
/// part in the log-likelihood and its gradient. Types go in the lanes of a `Pack`.
template <class Pack>
class two_rate_sums {
  static constexpr std::size_t width = Pack::width;
  using moment = two_rate_drive::moment;

 public:
  [[gnu::noinline]] explicit two_rate_sums(const triggering& model)
      : model_{&model},
        types_{model.types()},
        padded_{padded_to(types_, width)},
        split_{model.grouping == sharing::self_cross},
        store_((2 * types_ + 18) * padded_) {
    double* next = store_.data();
    const auto take = [&](std::size_t rows) { return std::exchange(next, next + rows * padded_); };
    // The density of an exponential at 0 is its rate.
    self_ = {model.laws.front()->density(0), take(1), take(1)};
    cross_ = {model.laws.back()->density(0), take(1), take(1)};
    for (double** row : {&counts_, &effects_, &aged_effects_, &self_aged_, &baselines_,
                         &self_jumps_, &by_self_jump_, &shares_, &clipped_decays_, &clipped_times_,
                         &clipped_effect_, &clipped_by_rate_})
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
  STIPPLE_IN_PACKS void enter(std::size_t type) {
    for (std::size_t k = 0; k < padded_; k += width) {
      const Pack impulse = at(impulse_ - type + k);
      impulse.add_to(cross_.level + k);
      at(jumps_ + type * padded_ + k).add_to(effects_ + k);
      if (split_) impulse.add_to(self_.level + k);
    }
    ++counts_[type];
  }

  STIPPLE_IN_PACKS void decay(const moment step) {
    const auto fade = [wait = step.wait](double* level, double* aged, double by) STIPPLE_IN_PACKS {
      const Pack faded = at(level) * by;
      faded.store(level);
      (at(aged) * by + wait * faded).store(aged);
    };
    for (std::size_t k = 0; k < padded_; k += width) {
      (at(cross_.level + k) * step.decays[1]).store(cross_.level + k);
      fade(effects_ + k, aged_effects_ + k, step.decays[1]);
      if (split_) fade(self_.level + k, self_aged_ + k, step.decays[0]);
    }
  }

  /// A silent type would otherwise stick among the subnormal numbers, which are slow.
  [[gnu::noinline]] void flush_subnormals() {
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
  STIPPLE_IN_PACKS void add_slopes(std::size_t type, const std::array<double, 2>& by_height,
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
  STIPPLE_IN_PACKS void for_each_at_risk(const moment& step, Visit visit) {
    for (std::size_t k = 0; k < padded_; k += width) {
      const Pack own = at(self_jumps_ + k) * at(self_.level + k);
      const Pack lowest = at(baselines_ + k) + min(own, own * step.decays[0]) +
                          min(at(effects_ + k), at(effects_ + k) * step.decays[1]);
      if (lowest.least() >= 0) continue;
      for (std::size_t i = 0; i < width; ++i) {
        if (lowest[i] < 0) visit(k + i);
      }
    }
  }

  /// The whole of a ReLU's clipping in a step, for one rate and positive constant
  /// baselines. A drive is then negative until its effect has decayed to minus the baseline, which
  /// needs no search. The time until then is a logarithm that is only needed in sum.
  STIPPLE_IN_PACKS void clip_at_one_rate(const moment step) {
    constexpr std::size_t few_types = 4;
    const double scale = 1 / cross_.rate;
    Pack least = 1;
    Pack clipped = at(clipped_effect_);
    Pack by_rate = at(clipped_by_rate_);
    for (std::size_t k = 0, end = padded_; k < end; k += width) {
      const Pack effect = at(effects_ + k);
      const Pack level = at(baselines_ + k);
      const Pack decay = max(level / max(level, -effect), step.decays[1]);
      const Pack share = (1 - decay) * scale;
      share.store(shares_ + k);
      clipped += share * effect;
      by_rate += step.wait * scale * min(level + effect * step.decays[1], 0) -
                 share * at(aged_effects_ + k);
      const Pack decays = at(clipped_decays_ + k) * decay;
      decays.store(clipped_decays_ + k);
      least = min(least, decays);
    }
    clipped.store(clipped_effect_);
    by_rate.store(clipped_by_rate_);
    if (least.least() < 1e-100) take_logarithms();
    // A branch on each type would often be guessed wrong. Few types are all taken, and many masked.
    if (types_ <= few_types) {
      for (std::size_t type = 0; type < types_; ++type) add_row(type, shares_[type]);
      return;
    }
    for (std::size_t first = 0; first < padded_; first += 64) {
      std::uint64_t mask = 0;
      const double* const shares = shares_ + first;
      for (std::size_t i = 0, end = std::min<std::size_t>(64, padded_ - first); i < end; ++i)
        mask |= static_cast<std::uint64_t>(shares[i] > 0) << i;
      for (; mask != 0; mask &= mask - 1)
        add_row(first + std::countr_zero(mask), shares[std::countr_zero(mask)]);
    }
  }

  /// What the kernels' integrals and `clip_at_one_rate` add to the log-likelihood. Also adds all
  /// slopes to `gradient`, unless that is empty.
  [[gnu::noinline]] double finish(std::span<double> gradient, bool clipped_at_one_rate) {
    if (clipped_at_one_rate) take_logarithms();
    double value = fast_sum(clipped_effect_, width) + dot(baselines_, clipped_times_, types_);
    cross_.by_rate += fast_sum(clipped_by_rate_, width) - value / cross_.rate;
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

  STIPPLE_IN_PACKS static Pack at(const double* first) { return Pack::at(first); }

  STIPPLE_IN_PACKS void add_row(std::size_t target, double factor) {
    double* const row = by_jump_ + target * padded_;
    const double* const level = cross_.level;
    for (std::size_t k = 0, end = padded_; k < end; k += width)
      (factor * at(level + k)).add_to(row + k);
  }

  [[gnu::noinline]] void take_logarithms() {
    for (std::size_t type = 0; type < types_; ++type)
      clipped_times_[type] -= std::log(std::exchange(clipped_decays_[type], 1.0)) / cross_.rate;
  }

  const triggering* model_;
  std::size_t types_;
  std::size_t padded_;
  bool split_;            // If not, the cross memory serves all pairs.
  aligned_vector store_;  // Holds all rows below.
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
  double* clipped_effect_ = nullptr;  // This and the next are one pack.
  double* clipped_by_rate_ = nullptr;
};

}  // namespace stipple::detail
