#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/constant.hpp>
#include <stipple/models/hawkes/triggering.hpp>
#include <stipple/models/hawkes/two_rate_drive.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The log-likelihood and gradient of an unmarked exponential model with one decay rate, or a self
/// and a cross rate, under the identity or a ReLU. It integrates the drive over the whole window,
/// and takes back the stretches where that is clipped or the baseline is closed.
///
/// Sums over types run in lanes of `Width`. With a ReLU the baseline must be stepwise.
template <baseline Baseline, int Width>
class two_rate_pass {
  static constexpr std::size_t block = 256;
  static constexpr bool constant = std::same_as<Baseline, constant_baseline>;
  using lane = Eigen::Array<double, Width, 1>;
  using moment = two_rate_drive::moment;

 public:
  /// The gradient is added to `gradient`, unless that is empty.
  two_rate_pass(const Baseline& background, const triggering& model, std::span<double> gradient)
      : baseline_{&background},
        model_{&model},
        gradient_{gradient},
        types_{model.types()},
        padded_{(types_ + Width - 1) / Width * Width},
        split_{model.grouping == sharing::self_cross},
        store_((3 * types_ + 18) * padded_) {
    double* next = store_.data();
    const auto take = [&](std::size_t rows) { return std::exchange(next, next + rows * padded_); };
    // The density of an exponential at 0 is its rate.
    self_ = {model.laws.front()->density(0), take(1), take(1), take(1), take(1)};
    cross_ = {model.laws.back()->density(0), take(1), take(1), take(1), take(1)};
    for (double** row : {&counts_, &excited_, &floors_, &self_jumps_, &by_self_jump_})
      *row = take(1);
    for (double** table : {&jumps_to_, &jumps_from_, &by_jump_}) *table = take(types_);
    impulse_ = take(2) + padded_;
    *impulse_ = 1;
    for (std::size_t target = 0; target < types_; ++target) {
      if (constant) floors_[target] = background.rate(target, 0);
      for (std::size_t source = 0; source < types_; ++source) {
        const double ratio = model.ratios(source, target);
        if (split_ && source == target) {
          self_jumps_[target] = ratio * self_.rate;
        } else {
          jumps_to_[target * padded_ + source] = ratio * cross_.rate;
          jumps_from_[source * padded_ + target] = ratio * cross_.rate;
        }
      }
    }
  }

  double evaluate(const sequence& run) {
    times_ = run.times();
    labels_ = run.types();
    clock_ = run.beginning();
    std::size_t next = 0;
    for (const interval& piece : run.window().pieces()) {
      const auto [first, last] = run.indices_in(piece);
      for (; next < first; ++next) {
        decay(after(times_[next] - std::exchange(clock_, times_[next])));
        enter(type_of(next));
      }
      decay(after(piece.start - std::exchange(clock_, piece.start)));
      bank(-1);
      opening_ = opening_of(*baseline_, clock_);
      for (pending_ = first; next < last; next = std::min(next + block, last))
        score_block(next, std::min(block, last - next));
      for (; pending_ < last; ++pending_) enter(type_of(pending_));
      observe_until(piece.end, after(piece.end - clock_));
      bank(1);
      for (std::size_t type = 0; type < types_; ++type)
        add_baseline(type, piece.start, piece.end, -1);
    }
    return finish();
  }

 private:
  /// Sums over each source's past events at one decay rate.
  struct memory_at_rate {
    double rate = 0;
    double* level = nullptr;  // Of exp(-rate * age).
    double* aged = nullptr;   // The same with each term times its age.
    double* spent = nullptr;
    double* spent_by_rate = nullptr;
    double by_rate = 0;
  };

  static Eigen::Map<lane> at(double* values) { return Eigen::Map<lane>{values}; }

  [[nodiscard]] std::size_t type_of(std::size_t index) const {
    return labels_.empty() ? 0 : labels_[index];
  }
  [[nodiscard]] moment after(double wait) const {
    return two_rate_drive{0, {}, {self_.rate, cross_.rate}}.after(wait);
  }

  /// An event enters as a row of zeros with a single one. Writing that one number alone would stall
  /// the vector load that follows.
  void enter(std::size_t type) {
    for (std::size_t k = 0; k < padded_; k += Width) {
      at(cross_.level + k) += at(impulse_ - type + k);
      at(excited_ + k) += at(jumps_from_ + type * padded_ + k);
      if (split_) at(self_.level + k) += at(impulse_ - type + k);
    }
    ++counts_[type];
  }

  void decay(const moment& step) {
    const auto fade = [&](memory_at_rate& memory, std::size_t k, double by) {
      const lane level = at(memory.level + k) * by;
      at(memory.level + k) = level;
      at(memory.aged + k) = at(memory.aged + k) * by + step.wait * level;
    };
    for (std::size_t k = 0; k < padded_; k += Width) {
      fade(cross_, k, step.decays[1]);
      at(excited_ + k) *= step.decays[1];
      if (split_) fade(self_, k, step.decays[0]);
    }
  }

  /// Reads the integral of the kernels at one end of an observed piece.
  void bank(double sign) {
    for (memory_at_rate* memory : {&self_, &cross_}) {
      for (std::size_t type = 0; type < types_; ++type) {
        memory->spent[type] += sign * (counts_[type] - memory->level[type]);
        memory->spent_by_rate[type] += sign * memory->aged[type];
      }
    }
  }

  void add_baseline(std::size_t type, double from, double to, double sign) {
    total_.add(sign * baseline_->integral(type, from, to));
    if (!gradient_.empty()) baseline_->add_integral_gradient(type, from, to, sign, gradient_);
  }

  /// Moves the clock through observed time, by `step`.
  void observe_until(double time, moment step) {
    if constexpr (!constant) {
      for (; opening_.until <= time; step = after(time - clock_)) {
        observe(opening_.until, after(opening_.until - clock_));
        opening_ = opening_of(*baseline_, clock_);
      }
    }
    observe(time, step);
  }

  void observe(double time, const moment& step) {
    if (!constant && !opening_.open) {
      for (std::size_t type = 0; type < types_; ++type) take_back(type, {0, {1, 1}}, step);
    } else if (!model_->unbent) {
      for (std::size_t k = 0; k < padded_; k += Width) {
        const lane own = at(self_jumps_ + k) * at(self_.level + k);
        const lane lowest = at(floors_ + k) + own.min(own * step.decays[0]) +
                            at(excited_ + k).min(at(excited_ + k) * step.decays[1]);
        if (lowest.minCoeff() >= 0) continue;
        for (int i = 0; i < Width; ++i) {
          if (lowest[i] < 0) clip(k + i, time, step);
        }
      }
    }
    decay(step);
    clock_ = time;
  }

  void clip(std::size_t type, double time, const moment& step) {
    two_rate_drive drive{floors_[type],
                         {self_jumps_[type] * self_.level[type], excited_[type]},
                         {self_.rate, cross_.rate}};
    const auto clipped = [&](const moment& from, const moment& to) {
      take_back(type, from, to);
      add_baseline(type, clock_ + from.wait, clock_ + to.wait, 1);
    };
    moment from{0, {1, 1}};
    if constexpr (constant) return drive.for_each_negative(from, step, clipped);
    // What is left of the effects after that is lost in rounding.
    for (double start = clock_; start < time && std::max(from.decays[0], from.decays[1]) > 1e-18;) {
      const rate_bound piece = baseline_->bound(type, start);
      const moment to = piece.until < time ? after(piece.until - clock_) : step;
      drive.level = piece.rate;
      drive.for_each_negative(from, to, clipped);
      from = to;
      start = piece.until;
    }
  }

  /// Takes the effects on one type over a stretch out of the compensator.
  void take_back(std::size_t type, const moment& from, const moment& to) {
    const auto take = [&](memory_at_rate& memory, std::size_t term, double height, double aged) {
      const double share = (from.decays.at(term) - to.decays.at(term)) / memory.rate;
      total_.add(height * share);
      memory.by_rate += ((aged + to.wait * height) * to.decays.at(term) -
                         (aged + from.wait * height) * from.decays.at(term)) /
                        memory.rate;
      return share;
    };
    lane aged = lane::Zero();
    for (std::size_t k = 0; k < padded_; k += Width)
      aged += at(jumps_to_ + type * padded_ + k) * at(cross_.aged + k);
    const double share = take(cross_, 1, excited_[type], aged.sum());
    for (std::size_t k = 0; k < padded_; k += Width)
      at(by_jump_ + type * padded_ + k) += share * at(cross_.level + k);
    // `finish` adds to the slope by a rate what comes through the jumps, which is in `take`
    // already.
    cross_.by_rate -= share * excited_[type] / cross_.rate;
    if (!split_) return;
    const double height = self_jumps_[type] * self_.level[type];
    const double own = take(self_, 0, height, self_jumps_[type] * self_.aged[type]);
    by_self_jump_[type] += own * self_.level[type];
    self_.by_rate -= own * height / self_.rate;
  }

  void score_block(std::size_t first, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) {
      const double step = times_[first + i] - (i == 0 ? clock_ : times_[first + i - 1]);
      self_decays_[i] = -self_.rate * step;
      cross_decays_[i] = -cross_.rate * step;
    }
    exp_in_place({cross_decays_.data(), size});
    if (split_) exp_in_place({self_decays_.data(), size});
    const double* const self_decays = split_ ? self_decays_.data() : cross_decays_.data();

    lane by_cross_rate = lane::Zero();
    for (std::size_t i = 0; i < size; ++i) {
      const double time = times_[first + i];
      if (time > clock_) {
        for (; pending_ < first + i; ++pending_) enter(type_of(pending_));
        observe_until(time, {time - clock_, {self_decays[i], cross_decays_[i]}});
      }
      const std::size_t target = type_of(first + i);
      const double drive = baseline_->rate(target, time) + excited_[target] +
                           self_jumps_[target] * self_.level[target];
      intensities_[i] = constant || opening_.open ? std::max(drive, 0.0) : 0;
      if (gradient_.empty()) continue;
      const double inverse = 1 / drive;
      baseline_->add_rate_gradient(target, time, inverse, gradient_);
      for (std::size_t k = 0; k < padded_; k += Width) {
        at(by_jump_ + target * padded_ + k) += inverse * at(cross_.level + k);
        by_cross_rate += inverse * at(jumps_to_ + target * padded_ + k) * at(cross_.aged + k);
      }
      if (!split_) continue;
      by_self_jump_[target] += inverse * self_.level[target];
      self_.by_rate -= inverse * self_jumps_[target] * self_.aged[target];
    }
    cross_.by_rate -= by_cross_rate.sum();
    total_.add(sum_of_logs({intensities_.data(), size}));
    // A silent type would otherwise stick among the subnormal numbers, which are slow.
    for (double* sums : {self_.level, self_.aged, cross_.level, cross_.aged, excited_}) {
      for (double& sum : std::span{sums, types_}) sum = std::abs(sum) < 1e-300 ? 0 : sum;
    }
  }

  double finish() {
    for (std::size_t target = 0; target < types_; ++target) {
      for (std::size_t source = 0; source < types_; ++source) {
        const bool own = split_ && source == target;
        memory_at_rate& memory = own ? self_ : cross_;
        const double by_jump = own ? by_self_jump_[target] : by_jump_[target * padded_ + source];
        const double ratio = model_->ratios(source, target);
        total_.add(-ratio * memory.spent[source]);
        if (gradient_.empty()) continue;
        memory.by_rate += ratio * (by_jump - memory.spent_by_rate[source]);
        gradient_[model_->first_ratio + target * types_ + source] +=
            memory.rate * by_jump - memory.spent[source];
      }
    }
    if (!gradient_.empty()) {
      gradient_[model_->kernel_entries.back()] += cross_.by_rate;
      if (split_) gradient_[model_->kernel_entries.front()] += self_.by_rate;
    }
    return total_.value();
  }

  const Baseline* baseline_;
  const triggering* model_;
  std::span<double> gradient_;
  std::size_t types_;
  std::size_t padded_;
  bool split_;  // If not, the cross memory serves all pairs.

  std::span<const double> times_;
  std::span<const std::uint32_t> labels_;
  double clock_ = 0;
  std::size_t pending_ = 0;  // Events from this one on are not yet in the levels.
  opening opening_;
  compensated_sum total_;

  std::vector<double> store_;  // Holds all rows below.
  memory_at_rate self_;
  memory_at_rate cross_;
  double* counts_ = nullptr;
  double* excited_ = nullptr;     // By target, the effect of the cross memory.
  double* floors_ = nullptr;      // By target, what its baseline never falls below.
  double* self_jumps_ = nullptr;  // Jumps are branching ratios times the rate.
  double* by_self_jump_ = nullptr;
  double* jumps_to_ = nullptr;
  double* jumps_from_ = nullptr;
  double* by_jump_ = nullptr;
  double* impulse_ = nullptr;

  alignas(64) std::array<double, block> self_decays_{};
  alignas(64) std::array<double, block> cross_decays_{};
  alignas(64) std::array<double, block> intensities_{};
};

template <baseline Baseline>
double by_two_rates(const Baseline& background, const triggering& model, const sequence& run,
                    std::span<double> gradient) {
  return two_rate_pass<Baseline, 4>{background, model, gradient}.evaluate(run);
}

}  // namespace stipple::detail
