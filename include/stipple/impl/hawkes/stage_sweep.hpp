#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include <stipple/impl/hawkes/recurrence.hpp>

namespace stipple::detail {

/// Carries the stages of an expansion through several events at once. One pack of terms goes
/// through them all before the next, and so stays in registers.
class stage_sweep {
 public:
  static constexpr std::size_t most_events = 32;

  static bool suits(const recurrence& rule, std::size_t channels) {
    return rule.terms() > 1 &&
           (channels == 1 ? rule.stages() <= 4 : channels == 2 && rule.stages() <= 2);
  }

  /// It refers to the rule.
  stage_sweep(const recurrence& rule, std::size_t channels)
      : rule_{&rule},
        channels_{channels},
        rows_{rule.stages() * channels},
        heights_(rule.stages() * rule.stride()),
        kept_(rows_ * rule.stride() * most_events),
        sums_(rows_ * rule.stride()) {
    for (const auto& [stage, column, coefficients] : rule.forms(quantity::density)) {
      if (column == 0) std::ranges::copy(coefficients, &heights_[stage * rule.stride()]);
    }
  }

  /// Before each step, its `inflows` by channel enter the first stage. After it, the density of the
  /// first channel goes to `densities`. `stages` are by stage, channel and term.
  void run(std::span<const double> steps, const double* inflows, double* stages,
           double* densities) {
    count_ = steps.size();
    const auto with = [&]<std::size_t Stages, std::size_t Channels>() {
      if (rule_->stages() == Stages && channels_ == Channels)
        in_vectors([&]<class Pack>() {
          sweep<Pack, Stages, Channels>(steps.data(), inflows, stages, densities);
        });
    };
    with.operator()<1, 1>();
    with.operator()<2, 1>();
    with.operator()<3, 1>();
    with.operator()<4, 1>();
    with.operator()<1, 2>();
    with.operator()<2, 2>();
  }

  /// A weight in the first stage, after one step of the last run.
  [[nodiscard]] double waiting(std::size_t step, std::size_t channel, std::size_t term) const {
    return kept_[(term / width_ * most_events + step) * rows_ * width_ + channel * width_ +
                 term % width_];
  }

  /// The stages after each step of the last run, times its factor, and summed.
  const double* weighted_sum(const double* factors) {
    in_vectors([&]<class Pack>() {
      constexpr std::size_t width = Pack::width;
      const std::size_t rows = rows_;
      const std::size_t count = count_;
      for (std::size_t k = 0; k < rule_->terms(); k += width) {
        for (std::size_t row = 0; row < rows; ++row) {
          const double* const kept = &kept_[k * most_events * rows + row * width];
          const auto term = [=](std::size_t i) STIPPLE_IN_PACKS {
            return Pack::at(kept + i * rows * width) * factors[i];
          };
          std::array<Pack, 4> sums{0, 0, 0, 0};
          std::size_t i = 0;
          for (; i + 4 <= count; i += 4) {
            sums[0] += term(i);
            sums[1] += term(i + 1);
            sums[2] += term(i + 2);
            sums[3] += term(i + 3);
          }
          for (; i < count; ++i) sums[0] += term(i);
          ((sums[0] + sums[1]) + (sums[2] + sums[3])).store(&sums_[row * rule_->stride() + k]);
        }
      }
    });
    return sums_.data();
  }

 private:
  /// Below it, three terms of the series give an exponential.
  static constexpr double tiny_exponent = 5e-6;

  template <class Pack, std::size_t Stages, std::size_t Channels>
  STIPPLE_IN_PACKS void sweep(const double* steps, const double* inflows, double* stages,
                              double* densities) {
    constexpr std::size_t width = Pack::width;
    constexpr std::size_t rows = Stages * Channels;
    width_ = width;
    const std::size_t count = count_;
    const std::size_t stride = rule_->stride();
    const double longest = *std::max_element(steps, steps + count);
    alignas(64) std::array<double, most_events * width> totals{};
    alignas(64) std::array<double, most_events * width> decays;
    for (std::size_t k = 0; k < rule_->terms(); k += width) {
      const double* const rates = rule_->rates().data() + k;
      const Pack rate = Pack::at(rates);
      const auto carry = [&](auto decay_at) STIPPLE_IN_PACKS {
        const double* const heights = &heights_[k];
        double* const kept = &kept_[k * most_events * rows];
        std::array<Pack, rows> weights;
        std::array<Pack, Stages> height;
        unrolled<Stages>([&](auto stage) STIPPLE_IN_PACKS {
          height[stage] = Pack::at(heights + stage * stride);
        });
        unrolled<rows>(
            [&](auto row) STIPPLE_IN_PACKS { weights[row] = Pack::at(stages + row * stride + k); });
        for (std::size_t i = 0; i < count; ++i) {
          step<Pack, Stages, Channels>(weights, decay_at(i), rate * steps[i],
                                       inflows + i * Channels);
          Pack total = Pack::at(&totals[i * width]);
          unrolled<Stages>([&](auto stage) STIPPLE_IN_PACKS {
            total += height[stage] * weights[stage * Channels];
          });
          total.store(&totals[i * width]);
          unrolled<rows>([&](auto row) STIPPLE_IN_PACKS {
            weights[row].store(kept + (i * rows + row) * width);
          });
        }
        unrolled<rows>([&](auto row)
                           STIPPLE_IN_PACKS { weights[row].store(stages + row * stride + k); });
      };
      const double most = rates[width - 1] * longest;
      if (Stages == 1 && most < tiny_exponent) {
        carry([&](std::size_t i) STIPPLE_IN_PACKS {
          const Pack length = rate * steps[i];
          return (length * 0.5 - 1) * length + 1;
        });
      } else if (Stages == 1 && most < small_exponent) {
        carry([&](std::size_t i) STIPPLE_IN_PACKS { return exp_near_zero(-rate * steps[i]); });
      } else {
        write_decays<Pack>(rates, {steps, count}, most, decays.data());
        carry([&](std::size_t i) STIPPLE_IN_PACKS { return Pack::at(&decays[i * width]); });
      }
    }
    for (std::size_t i = 0; i < count; ++i) densities[i] = Pack::at(&totals[i * width]).sum();
  }

  template <class Pack>
  STIPPLE_IN_PACKS static void write_decays(const double* rates, std::span<const double> steps,
                                            double most, double* out) {
    const Pack rate = -Pack::at(rates);
    const double longest_felt = -lowest_exponent / rates[0];
    const std::size_t count = steps.size();
    const auto write = [=](std::size_t i, const Pack& decay)
                           STIPPLE_IN_PACKS { decay.store(out + i * Pack::width); };
    std::size_t i = 0;
    for (; i < count && most < small_exponent; ++i) write(i, exp_near_zero(rate * steps[i]));
    for (; i < count && most < modest_exponent; ++i) write(i, exp_series(rate * steps[i]));
    // Two at a time, since one alone would wait on its own results.
    for (; i + 1 < count; i += 2) {
      if (std::min(steps[i], steps[i + 1]) > longest_felt) {
        write(i, 0);
        write(i + 1, 0);
        continue;
      }
      const Pack one = exp_of(rate * steps[i]);
      const Pack other = exp_of(rate * steps[i + 1]);
      write(i, one);
      write(i + 1, other);
    }
    if (i < count) write(i, exp_of(rate * steps[i]));
  }

  template <class Pack, std::size_t Stages, std::size_t Channels>
  STIPPLE_IN_PACKS static void step(std::array<Pack, Stages * Channels>& weights, const Pack& decay,
                                    const Pack& length, const double* inflows) {
    std::array<Pack, Stages> moves{decay};
    unrolled<Stages - 1>(
        [&](auto k) STIPPLE_IN_PACKS { moves[k + 1] = moves[k] * length * (1.0 / (k + 1)); });
    unrolled<Channels>([&](auto channel) STIPPLE_IN_PACKS {
      unrolled<Stages>([&](auto back) STIPPLE_IN_PACKS {
        constexpr std::size_t to = Stages - 1 - decltype(back)::value;
        Pack sum = moves[to] * inflows[channel];
        unrolled<to + 1>([&](auto from) STIPPLE_IN_PACKS {
          sum += weights[from * Channels + channel] * moves[to - from];
        });
        weights[to * Channels + channel] = sum;
      });
    });
  }

  const recurrence* rule_;
  std::size_t channels_;
  std::size_t rows_;
  std::size_t width_ = 1;
  std::size_t count_ = 0;
  aligned_vector heights_;  // Of the density, by stage and term.
  aligned_vector kept_;     // By pack of terms, step, stage and channel.
  aligned_vector sums_;
};

}  // namespace stipple::detail
