#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/effect_curve.hpp>
#include <stipple/impl/hawkes/stage_sweep.hpp>

namespace stipple::detail {

/// Sums of one kernel over past events, in several channels of weights.
///
/// An event is first held, so that it cannot excite its ties. It is then recent, and summed
/// directly, while it is too young for the expansion. After that it is carried in the stages.
class memory {
 public:
  memory(const recurrence& rule, std::size_t channels, double start)
      : rule_{&rule},
        channels_{channels},
        clock_{start},
        held_(channels),
        carried_(channels),
        stages_(rule.stages() * channels * rule.stride()),
        drained_(rule.heavy_terms().size() * channels),
        occupancy_(rule.stages() * rule.stride()),
        direct_(rule.columns()),
        reading_(rule.columns() * channels) {}

  void add(double time, std::size_t channel, double weight) {
    if (weight == 0) return;
    advance(time);
    if (held_[channel] == 0) holding_.push_back(channel);
    held_[channel] += weight;
    if (read_as_ != quantity::density) read_as_.reset();
  }

  /// The sums by column and then channel.
  std::span<const double> read(double time, quantity asked) {
    advance(time);
    if (read_as_ == asked) return reading_;
    read_as_ = asked;
    std::ranges::fill(reading_, 0.0);
    read_carried(asked);
    for (std::size_t i = first_recent_; i < recent_.size(); ++i) {
      read_directly(asked, clock_ - recent_[i].time, recent_[i].channel, recent_[i].weight);
    }
    if (asked == quantity::density_after || asked == quantity::ceiling) read_held(asked);
    return reading_;
  }

  [[nodiscard]] const recurrence& rule() const { return *rule_; }

  /// How many of the next events `read_and_add` can take: those before a tie or a very short gap.
  [[nodiscard]] std::size_t count_for_sweep(std::span<const double> times) const {
    if (first_recent_ < recent_.size()) return 0;
    const std::size_t most = std::min(times.size(), stage_sweep::most_events);
    std::size_t count = 0;
    for (double last = clock_; count < most && times[count] - last > rule_->valid_from();)
      last = times[count++];
    return count;
  }

  /// Reads the first channel's density at each time, and then adds the `weights` by channel there.
  void read_and_add(stage_sweep& sweep, std::span<const double> times, const double* weights,
                    double* densities) {
    const std::size_t count = times.size();
    std::array<double, stage_sweep::most_events> steps{};
    std::array<double, 2 * stage_sweep::most_events> inflows{};
    for (std::size_t i = 0; i < count; ++i) steps[i] = times[i] - (i == 0 ? clock_ : times[i - 1]);
    std::copy_n(weights, (count - 1) * channels_, std::ranges::copy(held_, inflows.begin()).out);
    drain(steps[0]);
    sweep.run({steps.data(), count}, inflows.data(), stages_.data(), densities);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      for (std::size_t k = 0; const auto& term : rule_->heavy_terms()) {
        double left = 0;
        for (std::size_t i = 1; i < count; ++i)
          left += share_leaving(term.rate * steps[i]) *
                  (sweep.waiting(i - 1, channel, term.index) + inflows[i * channels_ + channel]);
        drained_[channels_ * k++ + channel] += left;
      }
      double entered = 0;
      for (std::size_t i = 0; i < count; ++i) entered += inflows[i * channels_ + channel];
      carried_[channel] += entered;
    }
    clock_ = times.back();
    read_as_.reset();
    holding_.clear();
    std::ranges::fill(held_, 0.0);
    for (std::size_t channel = 0; channel < channels_; ++channel)
      add(clock_, channel, weights[(count - 1) * channels_ + channel]);
  }

  /// The sum of what `read` would have given at each of those times, times its factor.
  std::span<const double> weighted_readings(stage_sweep& sweep, const double* factors) {
    read_as_.reset();
    std::ranges::fill(reading_, 0.0);
    read_terms(rule_->forms(quantity::density), sweep.weighted_sum(factors));
    return reading_;
  }

  /// Adds the density's future course to a curve, for the channels from `first` on, each times its
  /// ratio. Events of the present moment are in it.
  void trace(double time, std::size_t first, std::span<const double> ratios, effect_curve& curve) {
    advance(time);
    const std::size_t stride = rule_->stride();
    const std::span<double> weights = curve.weights_for(*rule_);
    const bool direct = rule_->valid_from() > 0;
    for (const recurrence::form& part : rule_->forms(quantity::density)) {
      for (std::size_t from = 0; part.column == 0 && from <= part.stage; ++from) {
        for (std::size_t i = 0; i < ratios.size(); ++i) {
          const double ratio = ratios[i];
          const double* const waiting = stage(from, first + i);
          if (ratio == 0) continue;
          for_each_index(rule_->terms(),
                         [out = &weights[(part.stage - from) * stride], ratio,
                          coefficients = part.coefficients.data(), waiting,
                          held = from == 0 && !direct ? held_[first + i] : 0](std::size_t k) {
                           out[k] += ratio * coefficients[k] * (waiting[k] + held);
                         });
        }
      }
    }
    for (std::size_t i = 0; direct && i < ratios.size(); ++i)
      curve.add_pulse(*rule_, 0, ratios[i] * held_[first + i]);
    for (const auto& [born, channel, weight] : std::span{recent_}.subspan(first_recent_)) {
      if (channel >= first && channel - first < ratios.size())
        curve.add_pulse(*rule_, clock_ - born, ratios[channel - first] * weight);
    }
  }

 private:
  /// Left alone, a dying weight would stick among the subnormal numbers, which are slow.
  static constexpr double least_weight = 1e-300;

  struct recent_event {
    double time;
    std::size_t channel;
    double weight;
  };

  double* stage(std::size_t index, std::size_t channel = 0) {
    return stages_.data() + (index * channels_ + channel) * rule_->stride();
  }

  void advance(double time) {
    const double step = time - clock_;
    if (step <= 0) return;
    for (const std::size_t channel : holding_) {
      if (step < rule_->valid_from())
        recent_.push_back({clock_, channel, std::exchange(held_[channel], 0.0)});
    }
    shift(step);
    for (const std::size_t channel : holding_)
      carried_[channel] += std::exchange(held_[channel], 0.0);
    holding_.clear();
    clock_ = time;
    read_as_.reset();
    if (!recent_.empty()) carry_recent();
  }

  static double share_leaving(double x) {
    return x < 1e-3 ? x * (1 - x * (0.5 - x * (1.0 / 6 - x * (1.0 / 24)))) : 1 - std::exp(-x);
  }

  void drain(double step) {
    for (double* drained = drained_.data(); const auto& term : rule_->heavy_terms()) {
      const double share = share_leaving(term.rate * step);
      for (std::size_t channel = 0; channel < channels_; ++channel)
        *drained++ += share * (stage(0, channel)[term.index] + held_[channel]);
    }
  }

  /// What is held goes into the first stage on the way.
  void shift(double step) {
    if (stages_.empty()) return;
    rule_->padded_occupancy(step, occupancy_.data(), rule_->stages());
    drain(step);
    if (rule_->terms() > 1) return in_vectors([this]<class Pack>() { shift_terms<Pack>(); });
    if (channels_ <= few_numbers) return shift_channels();
    in_vectors([this]<class>() { shift_channels(); });
  }

  STIPPLE_IN_PACKS void shift_channels() {
    const std::size_t count = channels_;
    double* const first = stages_.data();
    const double* const held = held_.data();
    for (std::size_t i = 0; i < count; ++i) first[i] += held[i];
    for (std::size_t to = rule_->stages(); to-- > 0;) {
      double* const weights = first + to * count;
      const double stay = occupancy_[0];
      for (std::size_t i = 0; i < count; ++i) {
        const double kept = weights[i] * stay;
        weights[i] = std::abs(kept) < least_weight ? 0 : kept;
      }
      for (std::size_t from = 0; from < to; ++from) {
        const double move = occupancy_[to - from];
        for (std::size_t i = 0; i < count; ++i) weights[i] += first[from * count + i] * move;
      }
    }
  }

  template <class Pack>
  STIPPLE_IN_PACKS void shift_terms() {
    const std::size_t terms = rule_->terms();
    const std::size_t stride = rule_->stride();
    const std::size_t apart = channels_ * stride;
    const double* const moves = occupancy_.data();
    for (std::size_t to = rule_->stages(); to-- > 0;) {
      for (std::size_t channel = 0; channel < channels_; ++channel) {
        const Pack held = held_[channel];
        double* const first = stages_.data() + channel * stride;
        for (std::size_t k = 0; k < terms; k += Pack::width) {
          Pack sum = (Pack::at(first + k) + held) * Pack::at(moves + to * stride + k);
          for (std::size_t from = 1; from <= to; ++from)
            sum += Pack::at(first + from * apart + k) * Pack::at(moves + (to - from) * stride + k);
          if_less(abs(sum), least_weight, 0, sum).store(first + to * apart + k);
        }
      }
    }
  }

  /// `stages` are laid out as its own.
  void read_terms(const std::vector<recurrence::form>& forms, const double* stages) {
    in_vectors([&]<class Pack>() {
      const std::size_t terms = padded_to(rule_->terms(), Pack::width);
      for (const recurrence::form& part : forms) {
        const double* const coefficients = part.coefficients.data();
        for (std::size_t channel = 0; channel < channels_; ++channel) {
          const double* const weights =
              stages + (part.stage * channels_ + channel) * rule_->stride();
          reading_[part.column * channels_ + channel] +=
              sum_in_packs<Pack>(terms, [=](auto read, std::size_t k) STIPPLE_IN_PACKS {
                return read(coefficients + k) * read(weights + k);
              });
        }
      }
    });
  }

  void carry_recent() {
    const std::size_t terms = rule_->terms();
    for (; first_recent_ < recent_.size(); ++first_recent_) {
      const auto [time, channel, weight] = recent_[first_recent_];
      if (clock_ - time < rule_->valid_from()) break;
      carried_[channel] += weight;
      if (terms == 0) continue;
      rule_->padded_occupancy(clock_ - time, occupancy_.data(), rule_->stages());
      for (std::size_t index = 0; index < rule_->stages(); ++index) {
        add_scaled(stage(index, channel), weight, &occupancy_[index * rule_->stride()], terms);
      }
    }
    if (2 * first_recent_ >= recent_.size()) {
      recent_.erase(recent_.begin(), recent_.begin() + std::exchange(first_recent_, 0));
    }
  }

  void read_carried(quantity asked) {
    const std::vector<recurrence::form>& forms = rule_->forms(asked);
    if (rule_->terms() > 1) {
      read_terms(forms, stages_.data());
    } else {
      for (const auto& [index, column, coefficients] : forms)
        add_scaled(&reading_[column * channels_], coefficients[0], stage(index), channels_);
    }
    if (asked != quantity::integral) return;
    for (std::size_t column = 0; column < rule_->columns(); ++column) {
      add_scaled(&reading_[column * channels_], rule_->whole(column), carried_.data(), channels_);
      for (std::size_t i = 0; const auto& term : rule_->heavy_terms())
        add_scaled(&reading_[column * channels_], term.weight[column], &drained_[channels_ * i++],
                   channels_);
    }
  }

  void read_directly(quantity asked, double age, std::size_t channel, double weight) {
    if (asked == quantity::ceiling) {
      reading_[channel] += weight * rule_->law().bound(age);
      return;
    }
    if (asked == quantity::integral) {
      rule_->law().cdf(age, direct_);
    } else {
      rule_->law().density(age, direct_);
    }
    for (std::size_t column = 0; column < direct_.size(); ++column) {
      reading_[column * channels_ + channel] += weight * direct_[column];
    }
  }

  void read_held(quantity asked) {
    for (const std::size_t channel : holding_) {
      if (rule_->valid_from() > 0) {
        read_directly(asked, 0, channel, held_[channel]);
        continue;
      }
      for (const auto& [index, column, coefficients] : rule_->forms(asked)) {
        if (index > 0) continue;
        reading_[column * channels_ + channel] += held_[channel] * sum_of(coefficients);
      }
    }
  }

  const recurrence* rule_;
  std::size_t channels_;
  double clock_;
  std::vector<double> held_;
  std::vector<std::size_t> holding_;
  std::vector<recent_event> recent_;
  std::size_t first_recent_ = 0;
  std::vector<double> carried_;
  aligned_vector stages_;        // By stage, channel and term.
  std::vector<double> drained_;  // By heavy term and channel: the weight that has left it.
  aligned_vector occupancy_;
  std::vector<double> direct_;
  std::vector<double> reading_;
  std::optional<quantity> read_as_;
};

}  // namespace stipple::detail
