#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/effect_curve.hpp>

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
        stages_(rule.stages() * channels * rule.terms()),
        drained_(rule.heavy_terms().size() * channels),
        occupancy_(rule.stages() * rule.terms()),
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

  /// Adds the density's future course to a curve, for the channels from `first` on, each times its
  /// ratio. Events of the present moment are in it.
  void trace(double time, std::size_t first, std::span<const double> ratios, effect_curve& curve) {
    advance(time);
    const std::size_t terms = rule_->terms();
    const std::span<double> weights = curve.weights_for(*rule_);
    const bool direct = rule_->valid_from() > 0;
    for (const auto& [last, column, coefficients] : rule_->forms(quantity::density)) {
      for (std::size_t from = 0; column == 0 && from <= last; ++from) {
        for (std::size_t i = 0; i < ratios.size(); ++i) {
          const double* const waiting = stage(from, first + i);
          const double held = from == 0 && !direct ? held_[first + i] : 0;
          for (std::size_t k = 0; k < terms; ++k)
            weights[(last - from) * terms + k] += ratios[i] * coefficients[k] * (waiting[k] + held);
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
  struct recent_event {
    double time;
    std::size_t channel;
    double weight;
  };

  double* stage(std::size_t index, std::size_t channel = 0) {
    return stages_.data() + (index * channels_ + channel) * rule_->terms();
  }

  void advance(double time) {
    const double step = time - clock_;
    if (step <= 0) return;
    for (const std::size_t channel : holding_) {
      const double weight = std::exchange(held_[channel], 0.0);
      if (step < rule_->valid_from()) {
        recent_.push_back({clock_, channel, weight});
      } else {
        carried_[channel] += weight;
        for (double& waiting : std::span{stage(0, channel), rule_->terms()}) waiting += weight;
      }
    }
    holding_.clear();
    shift(step);
    clock_ = time;
    read_as_.reset();
    if (!recent_.empty()) carry_recent();
  }

  /// Calls update(lane, term) for every channel and term, in loops that vectorise either way.
  template <class Update>
  void for_each_lane(Update update) const {
    const std::size_t terms = rule_->terms();
    if (terms == 1) {
      for (std::size_t channel = 0; channel < channels_; ++channel) update(channel, 0);
      return;
    }
    for (std::size_t first = 0; first < channels_ * terms; first += terms) {
      for (std::size_t term = 0; term < terms; ++term) update(first + term, term);
    }
  }

  void shift(double step) {
    if (stages_.empty()) return;
    rule_->occupancy(step, occupancy_);
    for (double* drained = drained_.data(); const auto& term : rule_->heavy_terms()) {
      const double x = term.rate * step;
      const double share = x < 1e-3 ? x * (1 - x * (0.5 - x * (1.0 / 6 - x * (1.0 / 24))))
                                    : 1 - occupancy_[term.index];
      for (std::size_t channel = 0; channel < channels_; ++channel)
        *drained++ += share * stage(0, channel)[term.index];
    }
    for (std::size_t to = rule_->stages(); to-- > 0;) {
      double* const weights = stage(to);
      const double* const stay = occupancy_.data();
      for_each_lane([=](std::size_t lane, std::size_t term) {
        // Left alone, a dying weight would stick among the subnormal numbers, which are slow.
        const double kept = weights[lane] * stay[term];
        weights[lane] = std::abs(kept) < 1e-300 ? 0 : kept;
      });
      for (std::size_t from = 0; from < to; ++from) {
        const double* const earlier = stage(from);
        const double* const move = stay + (to - from) * rule_->terms();
        for_each_lane([=](std::size_t lane, std::size_t term) {
          weights[lane] += earlier[lane] * move[term];
        });
      }
    }
  }

  void carry_recent() {
    const std::size_t terms = rule_->terms();
    for (; first_recent_ < recent_.size(); ++first_recent_) {
      const auto [time, channel, weight] = recent_[first_recent_];
      if (clock_ - time < rule_->valid_from()) break;
      carried_[channel] += weight;
      if (terms == 0) continue;
      rule_->occupancy(clock_ - time, occupancy_);
      for (std::size_t index = 0; index < rule_->stages(); ++index) {
        add_scaled(stage(index, channel), weight, &occupancy_[index * terms], terms);
      }
    }
    if (2 * first_recent_ >= recent_.size()) {
      recent_.erase(recent_.begin(), recent_.begin() + std::exchange(first_recent_, 0));
    }
  }

  void read_carried(quantity asked) {
    const std::size_t terms = rule_->terms();
    for (const auto& [index, column, coefficients] : rule_->forms(asked)) {
      double* const out = &reading_[column * channels_];
      const double* const weights = stage(index);
      if (terms == 1) {
        const double coefficient = coefficients[0];
        for (std::size_t channel = 0; channel < channels_; ++channel)
          out[channel] += coefficient * weights[channel];
        continue;
      }
      for (std::size_t channel = 0; channel < channels_; ++channel) {
        out[channel] += dot(coefficients.data(), weights + channel * terms, terms);
      }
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
  std::vector<double> stages_;   // By stage, channel and term.
  std::vector<double> drained_;  // By heavy term and channel: the weight that has left it.
  std::vector<double> occupancy_;
  std::vector<double> direct_;
  std::vector<double> reading_;
  std::optional<quantity> read_as_;
};

}  // namespace stipple::detail
