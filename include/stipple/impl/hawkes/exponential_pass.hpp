#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/hawkes/blocks.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// The log-likelihood and gradient of the commonest model: constant baselines, one decay rate, no
/// marks. It does what the general walk does, but in blocks of events, so that exponentials,
/// logarithms and sums over sources all run in vector registers.
class exponential_pass {
  static constexpr std::size_t block = 512;

 public:
  exponential_pass(std::span<const double> baselines, const Eigen::MatrixXd& ratios, double rate)
      : baselines_{baselines},
        rate_{rate},
        types_{baselines.size()},
        padded_{padded_to(types_)},
        jumps_(padded_ * types_),
        by_jump_{jumps_},
        level_(padded_),
        aged_{level_},
        count_{level_},
        spent_{level_},
        spent_by_rate_{level_},
        by_baseline_{level_},
        impulse_(3 * padded_) {
    for (std::size_t target = 0; target < types_; ++target)
      add_scaled(&jumps_[target * padded_], rate, &ratios(0, target), types_);
    impulse_[padded_] = 1;
  }

  /// The gradient is added to `gradient`, unless that is empty.
  double evaluate(const sequence& run, std::span<double> gradient) {
    times_ = run.times();
    labels_ = run.types();
    clock_ = run.beginning();
    pass_in_blocks(*this, run, block);
    return finish(run.window().duration(), gradient);
  }

 private:
  template <class Pass>
  friend void pass_in_blocks(Pass& pass, const sequence& run, std::size_t block);

  void remember(std::size_t index) {
    decay_to(times_[index]);
    ++level_[type_of(index)];
    ++count_[type_of(index)];
  }

  void open(const interval& piece, std::size_t first) {
    bank(piece.start, -1);
    pending_ = first;
  }

  void close(const interval& piece, std::size_t last) {
    for (; pending_ < last; ++pending_) ++level_[type_of(pending_)];
    bank(piece.end, 1);
  }

  [[nodiscard]] std::size_t type_of(std::size_t index) const {
    return labels_.empty() ? 0 : labels_[index];
  }

  void decay_to(double time) {
    const double step = time - clock_;
    const double decay = std::exp(-rate_ * step);
    for (std::size_t type = 0; type < types_; ++type) {
      level_[type] *= decay;
      aged_[type] = aged_[type] * decay + step * level_[type];
    }
    clock_ = time;
  }

  /// Reads the integral of the kernels at one end of an observed piece.
  void bank(double time, double sign) {
    decay_to(time);
    for (std::size_t type = 0; type < types_; ++type) {
      spent_[type] += sign * (count_[type] - level_[type]);
      spent_by_rate_[type] += sign * aged_[type];
    }
  }

  void score_block(std::size_t first, std::size_t size) {
    in_vectors([&]<class Pack>() {
      const double* const times = &times_[first];
      const double rate = rate_;
      steps_[0] = times[0] - clock_;
      for (std::size_t i = 1; i < size; ++i) steps_[i] = times[i] - times[i - 1];
      for (std::size_t i = 0; i < size; ++i) decays_[i] = -rate * steps_[i];
      exp_in_place({decays_.data(), size});
      types_ == 1 ? score_one_type(first, size) : score_many_types<Pack>(first, size);
    });
    clock_ = times_[first + size - 1];
    logs_.add(sum_of_logs({intensities_.data(), size}));
    // A silent type would otherwise stick among the subnormal numbers, which are slow.
    for (std::size_t type = 0; type < types_; ++type) {
      if (level_[type] < 1e-300) level_[type] = aged_[type] = 0;
    }
  }

  STIPPLE_IN_PACKS void score_one_type(std::size_t first, std::size_t size) {
    double level = level_[0];
    double aged = aged_[0];
    auto held = static_cast<double>(first - pending_);
    for (std::size_t i = 0; i < size; ++i) {
      const double step = steps_[i];
      const double decay = decays_[i];
      const double released = step > 0 ? held : 0;
      held = step > 0 ? 1 : held + 1;
      decays_[i] = level = level * decay + released * decay;
      steps_[i] = aged = aged * decay + step * level;
    }
    level_[0] = level;
    aged_[0] = aged;
    count_[0] += static_cast<double>(size);
    pending_ = first + size - static_cast<std::size_t>(held);

    const double baseline = baselines_[0];
    const double jump = jumps_[0];
    for (std::size_t i = 0; i < size; ++i) {
      intensities_[i] = baseline + jump * decays_[i];
      inverses_[i] = 1 / intensities_[i];
    }
    by_baseline_[0] += fast_sum(inverses_.data(), size);
    by_jump_[0] += dot(decays_.data(), inverses_.data(), size);
    by_decay_ += jump * dot(steps_.data(), inverses_.data(), size);
  }

  template <class Pack>
  STIPPLE_IN_PACKS void score_many_types(std::size_t first, std::size_t size) {
    double* const levels = level_.data();
    double* const ageds = aged_.data();
    const std::size_t padded = padded_;
    const std::size_t used = padded_to(types_, Pack::width);
    Pack by_decay = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const double step = steps_[i];
      const double decay = decays_[i];
      // The last event enters as a row of zeros with a single one. Writing that one number alone
      // would stall the vector load that follows.
      double* impulse = impulse_.data() + 2 * padded;
      if (step > 0 && pending_ < first + i) {
        for (; pending_ + 1 < first + i; ++pending_) ++levels[type_of(pending_)];
        impulse = impulse_.data() + padded - type_of(pending_++);
      }
      const std::size_t target = type_of(first + i);
      double* const jumps = jumps_.data() + target * padded;
      Pack excited = 0;
      Pack excited_aged = 0;
      for (std::size_t k = 0; k < used; k += Pack::width) {
        const Pack level = (Pack::at(levels + k) + Pack::at(impulse + k)) * decay;
        const Pack aged = Pack::at(ageds + k) * decay + step * level;
        const Pack jump = Pack::at(jumps + k);
        level.store(levels + k);
        aged.store(ageds + k);
        excited += jump * level;
        excited_aged += jump * aged;
      }
      intensities_[i] = baselines_[target] + excited.sum();
      const double inverse = 1 / intensities_[i];
      double* const by_jump = by_jump_.data() + target * padded;
      for (std::size_t k = 0; k < used; k += Pack::width)
        (inverse * Pack::at(levels + k)).add_to(by_jump + k);
      by_decay += inverse * excited_aged;
      by_baseline_[target] += inverse;
      ++count_[target];
    }
    by_decay_ += by_decay.sum();
  }

  [[nodiscard]] double finish(double duration, std::span<double> gradient) const {
    double value = logs_.value();
    double by_rate = -by_decay_;
    for (std::size_t target = 0; target < types_; ++target) {
      value -= baselines_[target] * duration;
      if (!gradient.empty()) gradient[target] += by_baseline_[target] - duration;
      for (std::size_t source = 0; source < types_; ++source) {
        const double ratio = jumps_[target * padded_ + source] / rate_;
        value -= ratio * spent_[source];
        by_rate += ratio * (by_jump_[target * padded_ + source] - spent_by_rate_[source]);
        if (gradient.empty()) continue;
        gradient[types_ * (target + 1) + source] +=
            rate_ * by_jump_[target * padded_ + source] - spent_[source];
      }
    }
    if (!gradient.empty()) gradient.back() += by_rate;
    return value;
  }

  std::span<const double> baselines_;
  double rate_;
  std::size_t types_;
  std::size_t padded_;
  std::span<const double> times_;
  std::span<const std::uint32_t> labels_;
  double clock_ = 0;
  std::size_t pending_ = 0;  // Events from this one on are not yet in the levels.

  aligned_vector jumps_;  // Branching ratios times the rate.
  aligned_vector by_jump_;
  aligned_vector level_;  // By source, the sum of exp(-rate * age).
  aligned_vector aged_;   // The same with each term times its age.
  aligned_vector count_;
  aligned_vector spent_;
  aligned_vector spent_by_rate_;
  aligned_vector by_baseline_;
  aligned_vector impulse_;
  double by_decay_ = 0;
  compensated_sum logs_;
  alignas(64) std::array<double, block> steps_{};
  alignas(64) std::array<double, block> decays_{};
  alignas(64) std::array<double, block> intensities_{};
  alignas(64) std::array<double, block> inverses_{};
};

}  // namespace stipple::detail
