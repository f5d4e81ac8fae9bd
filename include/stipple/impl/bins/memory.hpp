#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/bin_grid.hpp>
#include <stipple/impl/hawkes/recurrence.hpp>
#include <stipple/numeric/piecewise_polynomial.hpp>

namespace stipple::detail {

/// The bins from `first` up to `last`.
struct bin_range {
  std::int64_t first = 0;
  std::int64_t last = 0;
};

/// Sums of one kernel over the events of earlier bins, each taken as spread evenly over its bin, in
/// several channels of weights. The kernel's expansion carries them across any number of empty bins
/// in one step. Bins that are too young for it are summed one by one.
class bin_memory {
 public:
  bin_memory(const recurrence& rule, const bin_grid& grid, std::size_t channels)
      : rule_{&rule},
        grid_{&grid},
        channels_{channels},
        size_{rule.stages() * rule.terms()},
        stages_(channels * size_),
        aged_(stages_),
        spent_(stages_) {
    // So little of a bin is too young that it makes no difference.
    constexpr double negligible_share = 1e-4;
    if (size_ == 0 || rule.valid_from() > negligible_share * grid.usual_width())
      youngest_ = rule.valid_from();
  }

  /// Ranges must come in order.
  void add(const bin_range& source, std::span<const double> weights) {
    if (youngest_ == 0) return carry(source, weights);
    recent_.emplace_back(source, std::vector<double>{weights.begin(), weights.end()});
  }

  /// Writes the mean number of offspring that fall into later bins, by column and then channel. No
  /// reading may begin before an earlier one.
  void read(const bin_range& target, std::span<double> out) {
    for (; !recent_.empty() && grid_->length(recent_[0].first.last, target.first) >= youngest_;
         recent_.pop_front())
      carry(recent_[0].first, recent_[0].second);
    std::ranges::fill(out, 0.0);
    if (clock_) read_carried(target, out);
    for (const auto& [source, weights] : recent_) {
      for (const auto& [edge, sign] : {std::pair{target.last, 1.0}, {target.first, -1.0}}) {
        const std::vector<double>& shares = share_before(source, edge);
        for (std::size_t column = 0; column < shares.size(); ++column)
          add_scaled(&out[column * channels_], sign * shares[column], weights.data(), channels_);
      }
    }
  }

  /// The share of the offspring of some bins that comes before an edge, by column.
  const std::vector<double>& share_before(const bin_range& source, std::int64_t edge) {
    constexpr std::size_t most_kept = 100'000;
    if (shares_.size() > most_kept) shares_.clear();
    const double age = grid_->length(source.last, edge);
    const double width = grid_->length(source.first, source.last);
    const auto [entry, is_new] = shares_.try_emplace({age, width});
    if (!is_new) return entry->second;
    std::vector<double>& sum = entry->second;
    std::vector<double> reached(rule_->columns());
    sum = reached;
    // The cube crowds the nodes toward the bin's end, where a fast kernel changes most.
    gauss_rule::get().for_each_node(0, 1, [&](double x, double weight) {
      rule_->law().cdf(age + width * x * x * x, reached);
      add_scaled(sum.data(), 3 * x * x * weight, reached.data(), sum.size());
    });
    return sum;
  }

 private:
  /// What a length of time does to an event in the first stage, by stage and then term.
  struct lapse {
    double length = -1;
    std::vector<double> occupancy;
    /// The integral of that over the time.
    std::vector<double> time_spent;
  };

  /// It is valid until the next call.
  const lapse& lapse_of(const bin_range& range) {
    lapse& kept = lapses_[static_cast<std::size_t>(range.last - range.first) % lapses_.size()];
    const double length = grid_->length(range.first, range.last);
    if (std::abs(kept.length - length) <= 1e-11 * length) return kept;
    kept.length = length;
    kept.occupancy.resize(size_);
    kept.time_spent.assign(size_, 1.0);
    rule_->occupancy(length, kept.occupancy);
    const std::size_t terms = rule_->terms();
    double* const beyond = kept.time_spent.data();
    for (std::size_t i = 0; i < size_; ++i)
      beyond[i] = (i < terms ? 1 : beyond[i - terms]) - kept.occupancy[i];
    for (std::size_t stage = 0; stage < rule_->stages(); ++stage) {
      // That difference is lost in rounding for a slow term, which takes a series.
      constexpr double series_below = 0.03;
      std::array<double, 8> inverses{};
      for (std::size_t m = 0; m < inverses.size(); ++m)
        inverses[m] = 1 / static_cast<double>(stage + inverses.size() - m);
      for (std::size_t k = 0, i = stage * terms; k < terms; ++k, ++i) {
        const double x = rule_->rates()[k] * length;
        double series = 0;
        for (const double inverse : inverses) series = (1 + x * series) * inverse;
        beyond[i] =
            x < series_below ? kept.occupancy[i] * length * series : beyond[i] / rule_->rates()[k];
      }
    }
    return kept;
  }

  /// Moves weights on through the stages. `to` may be `from`.
  void convolve(const std::vector<double>& moves, const std::vector<double>& from,
                std::vector<double>& to) const {
    const std::size_t terms = rule_->terms();
    for (std::size_t first = 0; first < from.size(); first += size_) {
      for (std::size_t stage = rule_->stages(); stage-- > 0;) {
        double* const out = &to[first + stage * terms];
        const double* const own = &from[first + stage * terms];
        // Subnormal numbers are slow.
        for (std::size_t k = 0; k < terms; ++k)
          out[k] = std::abs(own[k]) < 1e-200 ? 0 : own[k] * moves[k];
        for (std::size_t back = terms; back <= stage * terms; back += terms) {
          for (std::size_t k = 0; k < terms; ++k) out[k] += (own - back)[k] * moves[back + k];
        }
      }
    }
  }

  void carry(const bin_range& source, std::span<const double> weights) {
    if (size_ == 0) return;
    if (clock_) convolve(lapse_of({*clock_, source.last}).occupancy, stages_, stages_);
    clock_ = source.last;
    const lapse& own = lapse_of(source);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      if (weights[channel] != 0)
        add_scaled(&stages_[channel * size_], weights[channel] / own.length, own.time_spent.data(),
                   size_);
    }
  }

  void read_carried(const bin_range& target, std::span<double> out) {
    const bool waits = *clock_ < target.first;
    if (waits) convolve(lapse_of({*clock_, target.first}).occupancy, stages_, aged_);
    convolve(lapse_of(target).time_spent, waits ? aged_ : stages_, spent_);
    const std::size_t terms = rule_->terms();
    for (const auto& [stage, column, coefficients] : rule_->forms(quantity::density)) {
      for (std::size_t channel = 0; channel < channels_; ++channel)
        out[column * channels_ + channel] +=
            dot(coefficients.data(), &spent_[channel * size_ + stage * terms], terms);
    }
  }

  static constexpr std::size_t kept_lapses = 16;

  const recurrence* rule_;
  const bin_grid* grid_;
  std::size_t channels_;
  std::size_t size_;
  double youngest_ = 0;                // The age from which a bin is carried.
  std::optional<std::int64_t> clock_;  // The end of the last bin that was.
  std::vector<double> stages_;         // Then, by channel, stage and term.
  std::vector<double> aged_;
  std::vector<double> spent_;
  std::deque<std::pair<bin_range, std::vector<double>>> recent_;
  std::array<lapse, kept_lapses> lapses_;
  std::map<std::pair<double, double>, std::vector<double>> shares_;  // By age and width.
};

}  // namespace stipple::detail
